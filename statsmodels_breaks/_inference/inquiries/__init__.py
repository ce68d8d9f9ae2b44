"""What a result finds out only when it is asked: further tests, checks and date sets."""
