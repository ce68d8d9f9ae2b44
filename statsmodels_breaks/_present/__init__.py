"""Tables and plots. They present and compute nothing."""
