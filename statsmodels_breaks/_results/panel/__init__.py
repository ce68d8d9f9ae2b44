"""The results of a panel's tests, analysis and fits."""
