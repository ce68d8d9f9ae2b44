"""The statsmodels wrappers, which put the user's labels on a fit's arrays."""

from typing import Any

import pandas as pd
from statsmodels.base.wrapper import ResultsWrapper
from statsmodels.regression.linear_model import RegressionResultsWrapper

from ..._common.arguments import File
from ..._storage.codec import CLASSES
from ..._storage.stored import Saved, Stored, blank
from .inherited import MendedIVResults


class IVBreakResultsWrapper(ResultsWrapper):
    """
    The statsmodels wrapper that labels the arrays of :class:`IVBreakResults`.

    Only that of a plain OLS fit is a ``RegressionResultsWrapper``, which statsmodels'
    diagnostics take as leave to refit the model by OLS.
    """

    _wrap_attrs = RegressionResultsWrapper._wrap_attrs
    _wrap_methods = RegressionResultsWrapper._wrap_methods

    def __getattribute__(self, name: str) -> Any:
        if name in ("fittedvalues", "resid", "wresid") and not self._results._sample.has_data:
            return None  # the base class would try to label it
        if name == "wresid" and self._results._record.request.in_differences:
            changes = self._results._fit.run.sample  # and would take these for the last rows
            values = self._results.wresid
            return pd.Series(values, changes.index) if changes.labelled else values
        return super().__getattribute__(name)

    def __repr__(self) -> str:
        return repr(self._results)

    @classmethod
    def load(cls, fname: File) -> Any:
        """Open a saved file, as :meth:`IVBreakResults.load` does."""
        return Stored.load(fname)

    def __reduce__(self) -> tuple[object, ...]:
        return blank, ("wrapped_results",), self._results.__getstate__()

    def __setstate__(self, saved: Saved) -> None:
        results: Any = blank("regime_results")
        results.__setstate__(saved)
        ResultsWrapper.__init__(self, results)
        self.__class__ = type(wrapped(results))


class OLSResultsWrapper(IVBreakResultsWrapper, RegressionResultsWrapper):
    """The wrapper of an OLS fit on the model's own columns."""


def wrapped(results: MendedIVResults) -> IVBreakResultsWrapper:
    if results.model._is_plain_ols:
        return OLSResultsWrapper(results)
    return IVBreakResultsWrapper(results)


CLASSES["wrapped_results"] = IVBreakResultsWrapper
