"""The statistics, and the tests that put them together with the draws."""
