"""Members of statsmodels' classes that hold for OLS alone."""

from typing import Any


class Unavailable(NotImplementedError, AttributeError):
    """Also an AttributeError, so that ``getattr`` and ``inspect`` pass over the member."""


class DataRemoved(ValueError, AttributeError):
    """The same for what needs the observations after ``remove_data``."""


class OnlyForOLS:
    """Refused for 2SLS with a reason. Without endogenous regressors, statsmodels' own."""

    def __init__(self, reason: str) -> None:
        self._reason, self.__doc__ = reason, f"For OLS only: {reason}"

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        if instance is None:
            return self
        if instance._sample.endogenous:
            raise Unavailable(f"{self._name} is not available: {self._reason}")
        return instance._from_ols(self._name)
