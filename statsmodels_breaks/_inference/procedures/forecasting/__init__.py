"""Forecasts: which coefficients, what the errors carry on, and how wide the bands are."""
