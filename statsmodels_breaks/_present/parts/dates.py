"""How likely each date is, in words and in a plot."""

from collections.abc import Sequence

import numpy as np

from ..._common.arguments import Axes
from ..._common.sample import Dated
from ..._common.types import Floats
from ..._inference.engine.statistics.profile import DateProfile
from .axes import plain
from .facts import Facts
from .formats import percent

_MOST_RUNS = 3
_HIDDEN = ", which trim hides"


def run_text(sample: Dated, first: int, last: int) -> str:
    """For breakpoints."""
    return sample.label(first - 1) if first == last else sample.span(first - 1, last)


def beyond_trim(profile: DateProfile, alpha: float) -> str:
    """Such as "or later, which trim hides"; empty where the edges are unlikely."""
    pairs = zip(("earlier", "later"), profile.open_ends(alpha), strict=True)
    sides = [side for side, is_open in pairs if is_open]
    return f"or {' or '.join(sides)}{_HIDDEN}" if sides else ""


def set_text(sample: Dated, profile: DateProfile, alpha: float, most: int = _MOST_RUNS) -> str:
    runs = profile.runs(alpha)
    pieces = [run_text(sample, *run) for run in runs]
    if len(runs) > most:
        count = sum(last - first + 1 for first, last in runs)
        pieces = [run_text(sample, *profile.bounds(alpha))]
        pieces[0] = f"{count} dates from {pieces[0]}" if most else pieces[0]
    return ", ".join(filter(None, [*pieces, beyond_trim(profile, alpha)]))


def set_rows(sample: Dated, points: Sequence[int], profiles: Sequence[DateProfile]) -> Facts:
    sets = [set_text(sample, profile, 0.05) for profile in profiles]
    return [
        (f"Break {i}:", f"{sample.label(point - 1)} (95% profile set: {dates})")
        for i, (point, dates) in enumerate(zip(points, sets, strict=True), 1)
    ]


def edge_notes(sample: Dated, profiles: Sequence[DateProfile], alpha: float) -> list[str]:
    return [
        f"The set for break {i} reaches the edge of the dates that trim allows: "
        f"{set_text(sample, own, alpha, most=0)}."
        for i, own in enumerate(profiles, 1)
        if any(own.open_ends(alpha))
    ]


def draw_probabilities(
    ax: Axes,
    sample: Dated,
    times: Floats,
    profiles: Sequence[DateProfile],
    colour: str,
    name: str = "",
    alpha: float = 0.05,
    strip: bool = False,
) -> None:
    """Solid within the sets. As a ``strip`` they lie along the foot of another panel."""
    scale = 1.0
    style = {"step": "post", "color": colour, "lw": 0}
    if strip:
        scale = 0.15 / max(own.probabilities.max() for own in profiles)
        style["transform"] = ax.get_xaxis_transform()
    for own in profiles:
        rows = own.first - 1 + np.arange(len(own.probabilities) + 1)
        heights = scale * own.probabilities
        label = f"{name}{percent(1 - alpha)} {'set' if name else 'profile set'}: "
        label = plain(label + set_text(sample, own, alpha, 0 if name else 1).removesuffix(_HIDDEN))
        ax.fill_between(times[rows], np.append(heights, 0), alpha=0.2, **style)
        inside = np.zeros(len(rows))
        for first, last in own.runs(alpha):
            run = slice(first - own.first, last - own.first + 1)
            inside[run] = heights[run]
        ax.fill_between(times[rows], inside, alpha=0.75, label=label, **style)
    if not strip:
        ax.set_title("Probability of each date", fontsize="medium")
        ax.set_ylim(0, max(1.05 * max(own.probabilities.max() for own in profiles), ax.dataLim.y1))
