"""What all summaries and plots are made of."""
