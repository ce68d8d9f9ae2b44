"""What local projections show."""
