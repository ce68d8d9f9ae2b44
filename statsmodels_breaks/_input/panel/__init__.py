"""From a long frame and a formula to a panel's sample."""
