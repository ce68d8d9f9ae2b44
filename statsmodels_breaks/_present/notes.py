"""The warnings and notes that qualify a result."""

from .._common.messages import listing
from .._common.sample import Sample
from .._inference.engine.options import Options
from .._inference.engine.problem import Outcome
from .._inference.engine.serial import SERIAL_LEVEL

DATE_CONVENTION = "A break date is the last period of the earlier regime."
_PAPER = "Boldea, Cornea-Madeira and Hall (2019)"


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
    if pvalue < SERIAL_LEVEL:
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
