"""The warnings and notes that qualify a result."""

import numpy as np

from .._common.messages import listing, quoted
from .._common.sample import Sample
from .._common.types import Floats
from .._inference import serial
from .._inference.engine.options import Options
from .._inference.engine.problem import Outcome
from .._inference.selection import Selection

DATE_CONVENTION = "A break date is the last period of the earlier regime."
_PAPER = "Boldea, Cornea-Madeira and Hall (2019)"


def bootstrap_warnings(
    sample: Sample, scheme: str | None, explosive_root: float | None, draws: Floats | None
) -> list[str]:
    notes = []
    if scheme == "wr" and explosive_root is not None:
        notes.append(
            f"The fitted model is explosive (largest root {explosive_root:.3f}), so the WR "
            "bootstrap is unreliable. Use bootstrap='wf' or 'auto'."
        )
    if scheme == "wr" and sample.held_fixed:
        notes.append(
            f"The WR bootstrap held fixed {quoted(sample.held_fixed)}: built from the dependent "
            "variable or an endogenous regressor, but no plain lag of it. Write plain lags, "
            "use bootstrap='wf', or accept this with lags={column: None}."
        )
    if draws is not None and (failed := np.sum(~np.isfinite(draws.reshape(len(draws), -1)).all(1))):
        notes.append(
            f"{failed} of {len(draws)} draws were degenerate (collinear, or fitted exactly). They "
            "count as infinitely large, which makes the result conservative. A larger trim "
            "may avoid them."
        )
    return notes


def warnings_of_test(sample: Sample, outcome: Outcome) -> list[str]:
    return bootstrap_warnings(sample, outcome.scheme, outcome.explosive_root, outcome.draws)


def selection_warnings(sample: Sample, selection: Selection) -> list[str]:
    notes = [note for step in selection.steps if step for note in warnings_of_test(sample, step)]
    notes += bootstrap_warnings(sample, None, None, selection.draws)
    return list(dict.fromkeys(notes))


def fallback_note(options: Options, outcomes: list[Outcome]) -> list[str]:
    """Where "auto" had to take WF."""
    explosive = [outcome for outcome in outcomes if outcome.explosive_root is not None]
    if options.bootstrap != "auto" or not explosive:
        return []
    counts = listing(len(outcome.null) for outcome in explosive)
    return [
        f"The fitted model is explosive (breaks under the null: {counts}; largest root "
        f"{max(outcome.explosive_root or 0 for outcome in explosive):.3f}), so WF took the place "
        "of WR. In small samples WF tends to reject too often."
    ]


def serial_note(sample: Sample, options: Options, pvalue: float) -> list[str]:
    if pvalue < serial.LEVEL:
        return [
            f"The residuals show serial correlation (p = {pvalue:.1g}), under which these tests "
            "find breaks that are not there. Use cov_type='HAC', or add lags to the model."
        ]
    if options.cov_type == "HAC" and any(lag.variable == 0 for lag in sample.lags):
        return [
            "Lags of the dependent variable are valid regressors or instruments only if the "
            "errors' correlation dies out before those lags. HAC does not mend that."
        ]
    return []


def inexact_note(sample: Sample, k: int) -> list[str]:
    if not sample.is_partial or k < 2:
        return []
    return [
        "With nonbreaking terms, two or more breaks are dated by Bai and Perron's iteration, "
        "which may miss the least SSR. A statistic of 0 against that many breaks is taken at "
        "those dates, in the sample and in the draws alike, and is no exact supremum."
    ]


def theory_note(sample: Sample, options: Options, beyond: list[str]) -> str:
    """Which parts the paper's theorems cover."""
    extensions = {
        "HAC": options.cov_type == "HAC",
        "nonbreaking terms": bool(sample.nonbreaking),
        f"the {options.functional} functional": options.functional != "sup",
    }
    beyond = [name for name, used in extensions.items() if used] + beyond
    if not beyond:
        return f"The theorems of {_PAPER} cover this test, for errors without serial correlation."
    return (
        f"The theorems of {_PAPER} cover the sup tests of pure change. What goes beyond them "
        f"here rests on simulation: {', '.join(beyond)}."
    )
