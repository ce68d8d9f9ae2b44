"""The types of public arguments."""

import datetime
import os
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import IO, TYPE_CHECKING, Literal, TypeAlias, Union

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

if TYPE_CHECKING:  # matplotlib is optional
    import matplotlib.axes
    import matplotlib.figure

Scheme = Literal["auto", "wr", "wf", "system"]
StatisticName = Literal["wald", "f", "bai-perron"]
Estimator = Literal["2sls", "iv"]
Functional = Literal["sup", "ave", "exp"]
TrimBase = Literal["sample", "regime"]
Law = Literal["rademacher", "mammen", "normal", "webb"]
CovType = Literal["HC0", "HAC"]
TestCovType = Literal["nonrobust", "HC0", "HAC"]
FitCovType = Literal["nonrobust", "HC0", "HC1", "HC2", "HC3", "HAC"]
CovResid = Literal["alternative", "null", "blend"]
Method = Literal["sequential", "bic", "lwz", "hq"]
IntervalMethod = Literal["bootstrap", "asymptotic", "profile"]
FluctuationKind = Literal["cusum", "mosum", "recursive", "nyblom", "qll"]
MonitorKind = Literal["cusum", "score"]
Weighting = Literal["last", "robust"]
ErrorsName = Literal["white", "ar"]
Joined = Literal["auto"] | bool
FormName = Literal["auto", "levels", "differences"]
Missing = Literal["none", "drop", "raise"]

Date: TypeAlias = str | float | datetime.date | np.datetime64 | pd.Period | Hashable
Dates: TypeAlias = Date | Iterable[Date]
Breaks: TypeAlias = int | Dates
FirstStageRule: TypeAlias = Literal["auto", "same"] | Breaks
FirstStageBreaks: TypeAlias = FirstStageRule | Mapping[str, FirstStageRule]
Weights: TypeAlias = Law | ArrayLike
Keywords: TypeAlias = Mapping[str, int | bool | str | None]
Seed: TypeAlias = (
    int
    | Sequence[int]
    | np.random.Generator
    | np.random.RandomState
    | np.random.SeedSequence
    | np.random.BitGenerator
    | None
)
DeclaredLags: TypeAlias = Mapping[str, tuple[str, int] | None]
Subset: TypeAlias = ArrayLike | slice | Callable[[pd.DataFrame], ArrayLike | slice] | None
File: TypeAlias = str | os.PathLike[str] | IO[bytes]
Axes: TypeAlias = "matplotlib.axes.Axes"
Figure: TypeAlias = "matplotlib.figure.Figure"
Panels: TypeAlias = Union[Axes, Sequence[Axes], None]  # noqa: UP007
