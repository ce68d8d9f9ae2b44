"""Local projections, and the test of whether their responses changed."""
