"""The procedures. Each takes a sample and options, and returns a frozen record."""
