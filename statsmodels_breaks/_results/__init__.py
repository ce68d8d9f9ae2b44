"""Results classes, which put the labels back, and their storage."""
