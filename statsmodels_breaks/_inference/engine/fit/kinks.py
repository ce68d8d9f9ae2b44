"""The dates of least SSR for lines that meet at their breaks.

That SSR is no sum over regimes, so the dynamic programme does not apply. Instead any two breaks
are placed exactly, beside the others.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...._common.progress import report_share
from ...._common.types import Breakpoints, Floats, Ints
from ..request.trend import JOINED, Kinds
from .candidates import Break, Candidates, explained, products_from


class Solution(NamedTuple):
    ssr: float
    points: Breakpoints


_WHITE = np.empty(0)
_PAIRS_AT_ONCE = 2**18
# With three breaks or more: the placements tried for all but the last two, the dates tried for
# each of those two, and the best results that are then refined.
_MOST_PLACEMENTS = 200
_MOST_DATES = 150
_REFINED = 5
# Two breaks are placed exactly up to so many observations times coefficients that move.
_LONGEST_EXACT = 20_000


def _joined(points: Breakpoints) -> list[Break]:
    return [Break(point, JOINED) for point in points]


def best_pair(search: Candidates, others: Breakpoints, firsts: Ints, seconds: Ints) -> Solution:
    """The least SSR with two more breaks, one from each list, and the first the earlier."""
    allowed = np.flatnonzero(search.allowed(_joined(others)))
    firsts = np.intersect1d(firsts, allowed)
    seconds = np.intersect1d(seconds, allowed)
    if not (len(firsts) and len(seconds)):
        return Solution(np.inf, others)
    beside = search.beside(_joined(others), _WHITE)
    first = search.moments(beside, firsts)
    second = search.moments(beside, seconds)
    moving = search.moving(JOINED)
    m = len(moving)
    gram = second.gram[:, moving][:, :, moving]
    fit = second.fit[:, moving]

    # The two breaks' cross products are those of ``earlier`` and ``later``.
    (columns,) = beside.new_rows
    identity = np.tile(np.eye(columns.shape[1]), (len(firsts), 1, 1))
    sums = products_from(columns, columns, seconds)
    earlier = [search.pivoted(identity, firsts).swapaxes(1, 2), -first.overlap]
    later = [search.pivoted(sums, seconds).swapaxes(1, 2), second.overlap]
    sizes, axes = np.linalg.eigh(first.gram[:, moving][:, :, moving])
    whitening = (axes / np.sqrt(np.abs(sizes))[:, None]).swapaxes(1, 2)
    left = whitening @ np.concatenate(earlier, axis=2)[:, moving]
    right = np.concatenate(later, axis=2)[:, moving]
    first_fit = (whitening @ first.fit[:, moving, None])[:, :, 0]

    best = Solution(np.inf, others)
    size = max(_PAIRS_AT_ONCE // max(len(seconds) * m * m, 1), 1)
    for start in range(0, len(firsts), size):
        report_share(0.0)
        rows = slice(start, start + size)
        i, j = np.nonzero(seconds - firsts[rows, None] >= search.shortest)
        if len(i) == 0:
            break
        cross = np.tensordot(left[rows], right, (2, 2))[i, :, j]
        own = first_fit[rows][i]
        gains = np.sum(own**2, axis=1) + explained(
            fit[j] - np.einsum("pab,pa->pb", cross, own),
            gram[j] - np.einsum("pab,pac->pbc", cross, cross),
        )
        top = int(np.nanargmax(gains))
        points = (*others, int(firsts[rows][i[top]]), int(seconds[j[top]]))
        best = min(best, Solution(beside.ssr - gains[top], tuple(sorted(points))))
    return best


def _placements(nobs: int, shortest: int, k: int) -> Iterator[Breakpoints]:
    """Of all but the last two breaks: every one in a small sample, and else those of a grid."""
    slack = nobs - (k + 1) * shortest
    count = 1
    while k > 2 and count <= slack and math.comb(count + k - 2, k - 2) <= _MOST_PLACEMENTS:
        count += 1
    offsets = np.linspace(0, slack, count).round().astype(int).tolist()
    for chosen in itertools.combinations_with_replacement(offsets, k - 2):
        yield tuple(offset + (i + 1) * shortest for i, offset in enumerate(chosen))


def _refined(search: Candidates, best: Solution) -> Solution:
    """Move each pair of breaks to its best dates nearby, until none moves."""
    nearby = np.arange(-_MOST_DATES, _MOST_DATES + 1)
    start = None
    while best.points != start:
        start = best.points
        for i, j in itertools.combinations(range(len(start)), 2):
            points = best.points
            others = points[:i] + points[i + 1 : j] + points[j + 1 :]
            found = best_pair(search, others, points[i] + nearby, points[j] + nearby)
            best = found if found.ssr < best.ssr * (1 - 1e-12) else best
    return best


def _on_observed_dates(search: Candidates, k: int) -> Solution:
    nobs = search.sample.nobs
    if k == 2 and nobs * len(search.moving(JOINED)) <= _LONGEST_EXACT:
        return best_pair(search, (), np.arange(nobs), np.arange(nobs))
    found = []
    for points in _placements(nobs, search.shortest, k):
        first = max(points, default=0) + search.shortest
        dates = np.linspace(first, nobs - search.shortest, _MOST_DATES).round().astype(int)
        found.append(best_pair(search, points, dates, dates))
    return min(_refined(search, best) for best in sorted(found)[:_REFINED])


def _with_one_more(search: Candidates, others: list[Break]) -> tuple[float, list[Break]]:
    """The least SSR with a further kink, which may lie in a gap."""
    points = np.flatnonzero(search.allowed(others))
    beside = search.beside(others, _WHITE)
    (gains,), (offsets,) = search.gains(beside, points, (JOINED,))
    best = int(np.nanargmax(gains))
    return beside.ssr - gains[best], [*others, Break(int(points[best]), JOINED, offsets[best])]


def joined_dates(search: Candidates, k: int) -> Solution:
    """The SSR and the dates. They are exact for one break, and for two unless T is very large.

    Several kinks are first placed on observed dates. Each in turn may then move into a gap.
    """
    if k == 1:
        ssr, breaks = _with_one_more(search, [])
        return Solution(float(ssr), (breaks[0].point,))
    ssr, points = _on_observed_dates(search, k)
    if search.sample.follows[1:].all():
        return Solution(ssr, points)
    breaks = _joined(points)
    unmoved = 0
    while unmoved < k:
        moved_ssr, moved = _with_one_more(search, breaks[1:])
        if moved_ssr < ssr * (1 - 1e-9):
            ssr = moved_ssr
            breaks = moved
            unmoved = 1
        else:
            breaks = [*breaks[1:], breaks[0]]
            unmoved += 1
    return Solution(float(ssr), tuple(sorted(own.point for own in breaks)))


def kink_profile(
    search: Candidates, points: Breakpoints, kinds: Kinds, which: int, ar: Floats = _WHITE
) -> Floats:
    """The SSR with one break at each breakpoint; infinite where its neighbours leave no room.

    The other kinks may jump here, which to first order is the same as letting them move.
    """
    others = [Break(point, (*kind, "jump")) for point, kind in zip(points, kinds, strict=True)]
    del others[which]
    beside = search.beside(others, ar)
    edges = (0, *points, search.sample.nobs)
    room = np.arange(edges[which] + search.shortest, edges[which + 2] - search.shortest + 1)
    ssr = np.full(search.sample.nobs + 1, np.inf)
    (gains,), _ = search.gains(beside, room, (kinds[which],))
    ssr[room] = beside.ssr - gains
    return ssr
