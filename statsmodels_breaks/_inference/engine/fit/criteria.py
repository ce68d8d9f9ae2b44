"""Information criteria for the number of breaks."""

import numpy as np

from ...._common.types import Floats

CRITERIA = ("bic", "lwz", "hq")


def information_criteria(ssr: Floats, nobs: int, d: int, constants: int) -> dict[str, Floats]:
    """Yao's BIC, Liu, Wu and Zidek's, and Hannan and Quinn's. A date counts as a parameter."""
    breaks = np.arange(len(ssr))
    params = (breaks + 1) * d + constants + breaks
    log_nobs = np.log(nobs)
    return {
        "bic": np.log(ssr / nobs) + params * log_nobs / nobs,
        "lwz": np.log(ssr / (nobs - params)) + params * 0.299 * log_nobs**2.1 / nobs,
        "hq": np.log(ssr / nobs) + 2 * params * np.log(log_nobs) / nobs,
    }
