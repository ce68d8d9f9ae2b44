"""What the effect of an intervention shows."""
