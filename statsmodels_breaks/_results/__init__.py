"""Results, which put the user's labels on a procedure's record."""
