"""The model, which checks arguments, calls a procedure and wraps its record."""
