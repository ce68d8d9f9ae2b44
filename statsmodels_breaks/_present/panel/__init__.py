"""Summaries and plots of a panel's results."""
