"""The functions of ``statsmodels_breaks.simulation``."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._common.arguments import Seed
from .._common.checking import count, level
from .._common.limits import MAX_SAMPLES, refuse_beyond
from .._common.messages import collected_warnings, warn
from .._common.progress import Progress
from .._inference.engine.request.options import read_seed
from .._model.iv_break_model import IVBreakModel
from ._designs import Case, Design, Shift

_SAMPLES_A_TASK = 10


class _Outcome(NamedTuple):
    """Of one sample."""

    pvalue: float | None
    rf_count: int  # the breaks found in its first stage
    warnings: list[str]


def simulate(
    scenario: tuple[int, int] = (0, 0),
    case: Case = "A",
    nobs: int = 120,
    g: float = 0.0,
    *,
    rf_shift: Shift = "large",
    burn: int | None = None,
    rng: Seed = None,
) -> pd.DataFrame:
    """
    Draw one sample from a design of Boldea, Cornea-Madeira and Hall.

    The paper's model for it is ``y ~ r1 + y_lag + [x ~ r2 + r3 + r4 + x_lag]``.

    Parameters
    ----------
    scenario : tuple of int, default (0, 0)
        The number of breaks in the first stage (at T/4) and in the equation (at 3T/4),
        each 0 or 1.
    case : {"A", "B", "C", "D"}, default "A"
        The errors: normal; GARCH; with a variance that doubles after T/3; as "C", and the
        variance of the exogenous variables rises by half after 3T/5.
    nobs : int, default 120
        The number of rows, T.
    g : float, default 0.0
        Unless 0, a further break in the equation at T/2. From there the coefficients are
        the last regime's plus ``g``, up to the scenario's own break if it has one.
    rf_shift : {"large", "small"}, default "large"
        The size of the first stage's break.
    burn : int, optional
        The periods simulated from zero and discarded; by default ``nobs``.
    rng : int or numpy.random.Generator, optional
        The source of randomness.

    Returns
    -------
    DataFrame
        Complete columns ``y``, ``x``, ``r1`` to ``r4``, ``y_lag`` and ``x_lag``.
    """
    design = Design.read(scenario, case, nobs, g, rf_shift, burn)
    return design.frame(np.random.default_rng(rng))


def _model_from(
    generate: Callable[[np.random.Generator], object],
    formula: str | None,
    generator: np.random.Generator,
) -> IVBreakModel:
    drawn = generate(generator)
    if isinstance(drawn, IVBreakModel):
        return drawn
    if formula is None:
        raise ValueError(
            "The function returned data, so give a formula; or return an IVBreakModel."
        )
    return IVBreakModel.from_formula(formula, drawn, eval_env=-1)


def _run_samples(
    make_model: Callable[..., IVBreakModel], seed: int, numbers: range, options: dict[str, Any]
) -> list[_Outcome]:
    found = []
    for number in numbers:
        data, draws = np.random.SeedSequence(seed, spawn_key=(number,)).spawn(2)
        test_seed = int(draws.generate_state(1, np.uint64)[0])
        with collected_warnings() as notes:
            model = make_model(np.random.default_rng(data))
            result = model.test_breaks(**options, rng=test_seed, n_jobs=1, progress=False)
        rf_count = sum(map(len, result.rf_breakpoints.values()))
        found.append(_Outcome(result.pvalue, rf_count, notes))
    return found


def monte_carlo(
    scenario: tuple[int, int] | Callable[[np.random.Generator], object] = (0, 0),
    case: Case = "A",
    nobs: int = 120,
    g: float = 0.0,
    *,
    rf_shift: Shift = "large",
    burn: int | None = None,
    formula: str | None = None,
    samples: int = 1000,
    levels: Sequence[float] = (0.10, 0.05, 0.01),
    rng: Seed = None,
    n_jobs: int | None = -1,
    progress: bool | None = None,
    **test_options: Any,
) -> pd.DataFrame:
    """
    Run a test on many samples and count how often it rejects.

    The work goes through joblib. Inside ``joblib.parallel_config(backend="dask")`` it
    runs on a Dask cluster, with identical results.

    Parameters
    ----------
    scenario : tuple of int or callable, default (0, 0)
        A scenario of :func:`simulate`, or a function that takes a NumPy Generator and
        returns an :class:`~statsmodels_breaks.IVBreakModel`, or data for ``formula``.
    case, nobs, g, rf_shift, burn
        As in :func:`simulate`. A function takes none of them.
    formula : str, optional
        The model. For the paper's scenarios it is by default the paper's.
    samples : int, default 1000
        The number of samples.
    levels : sequence of float, default (0.10, 0.05, 0.01)
        The significance levels.
    rng : int or numpy.random.Generator, optional
        The source of randomness. Each sample has its own stream, so the result does not
        depend on ``n_jobs``.
    n_jobs : int, default -1
        The number of workers, as in joblib.
    progress : bool, optional
        Whether to show a progress bar; by default after two seconds of work.
    **test_options
        Arguments of :meth:`~statsmodels_breaks.IVBreakModel.test_breaks`. For the paper's
        scenarios with m breaks in the equation, the default test is of m against m + 1.

    Returns
    -------
    DataFrame
        The rejection ``rate`` and its ``std_err``, as shares, one row a level. Its
        ``attrs`` hold ``samples``, ``seed``, the samples' ``pvalues``, and ``rf_counts``,
        the share of samples by their number of first-stage breaks.
    """
    from joblib import Parallel, delayed, effective_n_jobs

    samples = count("samples", samples, 1)
    seed = read_seed(rng)
    remedy = "With 10,000 a rate near 5% is good to 0.5 points."
    refuse_beyond("samples", samples, MAX_SAMPLES, remedy)
    alphas = [level("levels", alpha) for alpha in np.atleast_1d(levels).tolist()]
    if test_options.get("bootstrap", "auto") is None:
        raise ValueError("Rejection rates need a bootstrap. Choose 'auto', 'wr' or 'wf'.")
    make_model: Callable[..., IVBreakModel]
    if callable(scenario):
        if (case, nobs, g, rf_shift, burn) != ("A", 120, 0.0, "large", None):
            raise ValueError(
                "case, nobs, g, rf_shift and burn do not reach a function. Set them in it."
            )
        make_model = partial(_model_from, scenario, formula)
    else:
        design = Design.read(scenario, case, nobs, g, rf_shift, burn)
        with_formula = partial(_model_from, design.frame, formula)
        make_model = design.model if formula is None else with_formula
        if not {"k", "null", "at"} & set(test_options):
            test_options |= {"k": design.breaks + 1, "null": design.breaks}

    run = partial(_run_samples, make_model, seed, options=test_options)
    starts = range(1, samples, _SAMPLES_A_TASK)
    tasks = [range(start, min(start + _SAMPLES_A_TASK, samples)) for start in starts]
    with Progress(samples, "Samples", progress) as bar:
        # Run here, the first sample compiles the kernels once and shows a bad option at once.
        found = run(range(1))
        bar.advance(1)
        # Not every backend can hand results over as they come, so the bar moves in rounds.
        with Parallel(n_jobs) as pool:
            size = 8 * effective_n_jobs(n_jobs)
            for start in range(0, len(tasks), size):
                for part in pool(delayed(run)(task) for task in tasks[start : start + size]):
                    found += part
                    bar.advance(len(part))

    pvalues = tuple(outcome.pvalue for outcome in found)
    rf_counts = Counter(outcome.rf_count for outcome in found)
    warned = [outcome.warnings[0] for outcome in found if outcome.warnings]
    if warned:
        warn(f"{len(warned)} of {samples} samples gave warnings. The first: {warned[0]}")
    rates = np.mean(np.array(pvalues)[:, None] <= alphas, axis=0)
    columns = {"rate": rates, "std_err": np.sqrt(rates * (1 - rates) / samples)}
    table = pd.DataFrame(columns, pd.Index(alphas, name="level"))
    shares = {breaks: times / samples for breaks, times in sorted(rf_counts.items())}
    table.attrs |= {"samples": samples, "seed": seed, "pvalues": pvalues, "rf_counts": shares}
    return table
