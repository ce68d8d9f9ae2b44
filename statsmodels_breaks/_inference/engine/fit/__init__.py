"""The fit: both stages, the dates of least SSR, and covariances."""
