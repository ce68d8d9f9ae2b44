"""What was asked: options, hypotheses, their checks and their cost."""
