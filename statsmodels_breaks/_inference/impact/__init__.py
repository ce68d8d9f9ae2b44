"""The effect of an intervention at a known date."""
