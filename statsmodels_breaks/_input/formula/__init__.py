"""From a formula to columns."""
