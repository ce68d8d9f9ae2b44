"""Members of statsmodels' classes that hold for OLS alone."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type)


class Unavailable(NotImplementedError, AttributeError):
    """Also an AttributeError, so that ``getattr`` and ``inspect`` pass over the member."""


RESTRICTED = (
    "it would take a fit with joined lines, or in differences, for a regression of y on the "
    "model's columns. Use wald_test, get_influence, or a fit from model.fit()."
)


class OnlyForOLS:
    """statsmodels' own for plain OLS. Refused for 2SLS, and for restricted fits unless listed."""

    def __init__(self, reason: str) -> None:
        self._reason = reason
        self.__doc__ = f"For OLS only: {reason}"

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        if instance is None:
            return self
        if instance._sample.endogenous:
            raise Unavailable(f"{self._name} is not available: {self._reason}")
        if instance._is_restricted and self._name not in instance._RIGHT_IF_RESTRICTED:
            raise Unavailable(f"{self._name} is not available: {RESTRICTED}")
        return instance._from_ols(self._name)


def allow_only(base: type, allowed: str, reason: str) -> Callable[[Class], Class]:
    """Refuse for 2SLS each public member of ``base`` that is neither allowed nor redefined.

    So what a later statsmodels adds is refused until it is known to be right.
    """

    def decorate(cls: Class) -> Class:
        own_classes = set(cls.__mro__) - set(base.__mro__)
        own = {name for parent in own_classes for name in vars(parent)}
        for name in set(dir(base)) - own - set(allowed.split()):
            if not name.startswith("_"):
                member = OnlyForOLS(reason)
                setattr(cls, name, member)
                member.__set_name__(cls, name)
        return cls

    return decorate


@cache
def without_ols_refits(model_class: Any) -> type:
    """A model's class that cannot be called without instruments."""

    def build(_: type, endog: Any, exog: Any, instrument: Any = None, **options: Any) -> Any:
        if instrument is None:
            raise Unavailable(
                "This would refit by plain OLS a model with instruments, with joined lines or in "
                "differences. For influence use HC3, or fit.cautions; to refit, pass the "
                "instruments."
            )
        return model_class(endog, exog, instrument, **options)

    members = {"__new__": build, "from_formula": model_class.from_formula}
    members["__module__"] = model_class.__module__
    return type(model_class.__name__, (model_class,), members)
