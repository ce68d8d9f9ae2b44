"""The words for what makes a bootstrap's draws unreliable."""

import numpy as np

from ...._common.messages import quoted
from ...._common.sample import Sample
from .drawn import Drawn


def doubts_about(drawn: Drawn, sample: Sample) -> dict[str, str]:
    """Say what makes the draws unreliable, by the key of its caution."""
    found = {}
    name = {"wr": "WR", "system": "system"}.get(str(drawn.scheme))
    rebuilt = [sample.instrument_names[column] for column in drawn.answering]
    if name and drawn.explosive_root is not None:
        found["explosive"] = (
            f"The fitted model is explosive (largest root {drawn.explosive_root:.3f}), so the "
            f"{name} bootstrap is unreliable. Use bootstrap='wf' or 'auto'."
        )
    held = [column for column in sample.held_fixed if column not in rebuilt]
    if name and held:
        found["held_fixed"] = (
            f"The {name} bootstrap held fixed {quoted(held)}: built from the dependent "
            "variable or an endogenous regressor, but no plain lag of it. Write plain lags, "
            "use bootstrap='wf', or accept this with lags={column: None}."
        )
    draws = np.zeros(1) if drawn.draws is None else drawn.draws
    failed = np.sum(~np.isfinite(draws.reshape(len(draws), -1)).all(axis=1))
    if failed:
        found["degenerate_draws"] = (
            f"{failed} of {len(draws)} draws were degenerate (collinear, or fitted exactly). "
            "They count as infinitely large, which makes the result conservative. Longer "
            "regimes may avoid them, as may naming rare dummies in nonbreaking=[...]."
        )
    return found
