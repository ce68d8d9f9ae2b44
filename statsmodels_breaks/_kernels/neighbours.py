"""Fits of forward sweeps that start side by side, from one basis and one set of running sums.

The segments of up to ``LANES`` such sweeps all hold a *core*, from the last start to the first
end. A segment's sums are those from the core's start on, which the sweeps share, plus those of
its own *head* before the core. Nothing is subtracted, so the sharing costs no digits.

A *window* holds two blocks of the shared sums: a row for each entry of the Gram matrix, then one
for each moment.
"""

from functools import cache

import numpy as np

from .._common.types import Flags, Floats, Ints
from .jit import Kernel, helper, kernel
from .lanes import LANES, aligned_rows, load, running_sum, splat, store
from .meat import advance_moments, moment_buffers
from .plan import Plan
from .projection import orthonormalise, rounding_variance
from .tracing import WIDTH
from .unrolled import fit_unrolled

Buffers = tuple[Floats, Floats, Floats, Floats]


@helper
def _group_size(sweeps: Ints, first: int, least_core: int) -> int:
    """How many sweeps from ``first`` on start in turn, end alike and leave enough of a core."""
    anchor = sweeps[first, 0]
    shortest = sweeps[first, 2]
    longest = sweeps[first, 3]
    size = 1
    while size < min(LANES, len(sweeps) - first, shortest // 2, shortest - least_core):
        later = sweeps[first + size]
        if later[0] != anchor + size or later[1] < 0 or later[3] != longest - size:
            break
        size += 1
    return size


@helper
def _copy_group(rows: Floats, core: int, pad: int, end: int, head: int, local: Floats) -> None:
    """Copy from observation ``core`` on to ``pad:end``, and those before it back from ``head``.

    Between ``end`` and ``head`` the core's start runs backward too, as the heads' lags.
    """
    last = rows.shape[1] - 1
    for i in range(len(rows)):
        store(local, (i, 0), splat(0.0))
        for t in range(pad, end):
            local[i, t] = rows[i, np.uintp(core + t - pad)]
        for t in range(end, head + LANES):
            local[i, t] = rows[i, min(max(core + head - 1 - t, 0), last)]


@helper
def _advance(
    plan: Plan, local: Floats, at: int, afresh: bool, buffers: Buffers, window: Floats
) -> None:
    """Move the window on, so that its second block has the sums up to each time from ``at``."""
    products, smoothed, sums, _ = buffers
    n_gram = len(window) - len(plan.moments)
    if afresh:
        for m in range(len(plan.moments)):
            store(sums, (0, m), splat(0.0))
    advance_moments(plan, local, at, np.intp(0), products, smoothed, sums)
    for row in range(len(window)):
        if row < n_gram:
            product = load(local, (plan.pairs[row, 0], at)) * load(local, (plan.pairs[row, 1], at))
            block = running_sum(product) + (0.0 if afresh else window[row, 2 * LANES - 1])
        else:
            block = load(sums, (0, row - n_gram))
        store(window, (row, 0), load(window, (row, LANES)))
        store(window, (row, LANES), block)


def neighbours_kernel(d: int, plan: Plan) -> Kernel:
    """The kernel for plans of this one's form. Lags change the form only for own residuals."""
    null_residuals = plan.first_kept > 0
    return _kernel_of_form(d, null_residuals, len(plan.kernel) > 0 and not null_residuals)


@cache
def _kernel_of_form(d: int, null_residuals: bool, lagged: bool) -> Kernel:
    def fit_neighbours(rows: Floats, sweeps: Ints, plan: Plan, table: Floats, stop: Flags) -> int:
        """Fill one sample's table as ``fit_segments`` does; return the number of sweeps done.

        It ends at a backward sweep, a collinear core, or sums that begin to cancel.
        """
        n_rows = len(rows)
        maxlags = len(plan.kernel)
        lead_in = -(-maxlags // LANES) * LANES
        width = rows.shape[1] + lead_in + 4 * LANES
        local = aligned_rows(n_rows, width)
        basis = np.empty((d + 1, d + 1))
        buffers = moment_buffers(plan, width)
        window = aligned_rows((d + 1) * (d + 2) // 2 + len(plan.moments), np.intp(2 * LANES))
        heads = np.empty((LANES, len(window)))
        floor = rounding_variance(rows)
        done = int(np.intp(0))  # a bare 0 would have numba compile the helpers twice
        while done < len(sweeps) and sweeps[done, 1] > 0:
            size = _group_size(sweeps, done, max(2 * d, maxlags))
            shortest = sweeps[done, 2]
            count = sweeps[done, 3] - sweeps[done, 2] + 1
            pad = (size - shortest) % LANES  # puts the core's end in lane 0
            start = pad + shortest - size
            end = start + count
            head = start + count + lead_in
            _copy_group(rows, sweeps[done, 0] + size - 1, pad, end, head, local)
            regressors = np.intp(0), np.intp(d)
            span = pad, start + 1, head + size
            if not orthonormalise(local, regressors, n_rows - 1, span, basis):
                return done
            for at in range(end, head + 1, LANES):
                _advance(plan, local, at, np.bool_(True), buffers, window)
            for j in range(size):
                for row in range(len(window)):
                    heads[j, row] = window[row, LANES + size - 2 - j] if j < size - 1 else 0.0

            for at in range(0, end + LANES, LANES):
                if stop[0]:
                    return len(sweeps)
                _advance(plan, local, at, at == 0, buffers, window)
                offset = at - LANES - start
                for j in range(size if offset >= 0 else 0):
                    column = sweeps[done + j, 4] + offset
                    left = count - offset - j
                    arrays = window, heads[j], basis, table
                    floors = floor, floor * (shortest + offset)
                    for lane in range(0, min(left, LANES), WIDTH):
                        places = j + lane, column + lane, left - lane
                        if fit_unrolled(d, null_residuals, lagged, arrays, places, floors):
                            return done
            done += size
        return done

    # Its own cache files: numba's index of several versions is not safe between processes.
    fit_neighbours.__qualname__ = f"fit_neighbours_{d}_{null_residuals:d}{lagged:d}"
    return kernel(fit_neighbours)
