"""One analysis, composed of the procedures."""
