"""The parts of docstrings that the results' methods have in common."""

import inspect
from collections.abc import Callable
from typing import TypeVar

Method = TypeVar("Method", bound=Callable[..., object])
_PARAMETERS, _RETURNS = "\n\nParameters\n----------\n", "\n\nReturns\n-------\n"


def _documenting(first: str = "", result: str = "") -> Callable[[Method], Method]:
    """A decorator that adds the first parameter and the result, unless the docstring has them."""

    def decorate(method: Method) -> Method:
        text, _, returns = inspect.cleandoc(method.__doc__ or "").partition(_RETURNS)
        text, _, parameters = text.partition(_PARAMETERS)
        if not parameters.startswith(first.partition(":")[0]):
            parameters = f"{first}\n{parameters}".strip()
        sections = {_PARAMETERS: parameters, _RETURNS: returns or result}
        method.__doc__ = text + "".join(title + body for title, body in sections.items() if body)
        return method

    return decorate


takes_alpha = _documenting("alpha : float, default 0.05\n    One minus the confidence level.")
returns_summary = _documenting(
    result="statsmodels.iolib.summary.Summary\n"
    "    Prints as text; has ``as_html``, ``as_latex`` and ``as_csv``."
)
returns_figure = _documenting(
    "ax : Axes or sequence of Axes, optional\n"
    "    Where to draw. A single Axes gets the first panel.",
    "matplotlib.figure.Figure\n    The figure drawn on.",
)
