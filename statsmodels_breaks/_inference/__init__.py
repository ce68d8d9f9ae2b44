"""The statistics and their bootstrap: procedures on one engine."""
