"""The number of breaks."""
