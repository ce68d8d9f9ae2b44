"""What belongs to a fit by regime."""
