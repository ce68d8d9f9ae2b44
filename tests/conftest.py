import os

import matplotlib
import pytest
from matplotlib import pyplot as plt

matplotlib.use("Agg")
# For the workers, which start after this: idle BLAS threads would spin on each other's cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")
