"""What makes a bootstrap unreliable, by the key of its caution."""

import numpy as np

from ...._common.messages import quoted
from ...._common.sample import Sample
from ...._common.types import Floats


def bootstrap_warnings(
    sample: Sample,
    scheme: str | None,
    explosive_root: float | None,
    draws: Floats | None,
    joined: tuple[int, ...] = (),
) -> dict[str, str]:
    found, name = {}, {"wr": "WR", "system": "system"}.get(str(scheme))
    rebuilt = [sample.instrument_names[column] for column in joined]
    held = [column for column in sample.held_fixed if column not in rebuilt]
    if name and explosive_root is not None:
        found["explosive"] = (
            f"The fitted model is explosive (largest root {explosive_root:.3f}), so the {name} "
            "bootstrap is unreliable. Use bootstrap='wf' or 'auto'."
        )
    if name and held:
        found["held_fixed"] = (
            f"The {name} bootstrap held fixed {quoted(held)}: built from the dependent "
            "variable or an endogenous regressor, but no plain lag of it. Write plain lags, "
            "use bootstrap='wf', or accept this with lags={column: None}."
        )
    if draws is not None and (failed := np.sum(~np.isfinite(draws.reshape(len(draws), -1)).all(1))):
        found["degenerate_draws"] = (
            f"{failed} of {len(draws)} draws were degenerate (collinear, or fitted exactly). They "
            "count as infinitely large, which makes the result conservative. Longer regimes "
            "may avoid them, as may naming rare dummies in nonbreaking=[...]."
        )
    return found
