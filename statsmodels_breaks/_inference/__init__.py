"""The statistics and their bootstrap, in NumPy."""
