"""Where rounding error ends. The kernels have these compiled in."""

# A variable that keeps less than this share of its norm is taken as collinear.
COLLINEAR = 1e-10
# A residual variance below this share of mean(y ** 2) is rounding error.
ROUNDING = 1e-27
# A leverage this near to one is one.
FULL_LEVERAGE = 1e-10
# A covariance whose eigenvalues differ by more than this ratio is singular.
SINGULAR_RATIO = 1e-13
