"""Samples from the paper's designs, and rejection rates over many samples."""

from ._monte_carlo import monte_carlo, simulate

__all__ = ["monte_carlo", "simulate"]
