"""How sure the dates are."""
