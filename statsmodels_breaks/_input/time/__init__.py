"""From the user's labels to time."""
