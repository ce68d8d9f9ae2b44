"""The numpydoc sections that the results' ``summary`` and ``plot`` methods have in common."""

import inspect
from collections.abc import Callable
from typing import TypeVar

Method = TypeVar("Method", bound=Callable[..., object])

_AX = """

Parameters
----------
ax : Axes or sequence of Axes, optional
    Where to draw. A single Axes gets the first panel."""
_FIGURE = """

Returns
-------
matplotlib.figure.Figure
    The figure drawn on."""
_SUMMARY = """

Returns
-------
statsmodels.iolib.summary.Summary
    Prints as text; has ``as_html``, ``as_latex`` and ``as_csv``."""


def returns_summary(method: Method) -> Method:
    method.__doc__ = inspect.cleandoc(method.__doc__ or "") + _SUMMARY
    return method


def returns_figure(method: Method) -> Method:
    """A docstring without parameters also gets the usual description of ``ax``."""
    text = inspect.cleandoc(method.__doc__ or "")
    method.__doc__ = text + ("" if "\nParameters\n" in text else _AX) + _FIGURE
    return method
