"""Studies on data that the paper's theorems do not cover."""

import itertools
from functools import partial

import designs
import hard_designs
import numpy as np
from sampling import QUIET, averages

OPTIONS = {"reps": 99, **QUIET}


def _rejects(rng, design, **options):
    return design(rng).test_breaks(rng=rng, **options, **OPTIONS).pvalue <= 0.05


def _verdicts(rng, design):
    model = design(rng)
    default = model.test_breaks(rng=rng, **OPTIONS)
    hac = model.test_breaks(cov_type="HAC", rng=default.seed, **OPTIONS)
    rejects, cautioned = default.pvalue <= 0.05, bool(default.cautions)
    return hac.pvalue <= 0.05, rejects, rejects and not cautioned, cautioned


def hard():
    columns = ["HAC", "default", "default, with no caution", "default has a caution"]
    for truth, table in (("none", hard_designs.NULLS), ("one", hard_designs.BREAKS)):
        for name, (design, _) in table.items():
            rates = 100 * averages(partial(_verdicts, design=design), seed=20)
            yield {"break": truth, "design": name} | dict(zip(columns, rates, strict=True))


def _has_caution(rng, design):
    keys = set(design(rng).test_breaks(rng=rng, **OPTIONS).cautions)
    return bool(keys), bool(keys - {"second_stage_noise"})


def clean():
    cases = {
        "a mean, T = 100": partial(hard_designs.ols, T=100, shift=2),
        "three coefficients, T = 200": partial(hard_designs.ols, d=3, shift=2, at=0.3),
        "2SLS, T = 200": partial(hard_designs.iv, shift=2),
        "2SLS with a lag, T = 240": partial(designs.dynamic, nobs=240, shifts=[(0.5, 1.0)]),
    }
    for name, design in cases.items():
        anything, others = 100 * averages(partial(_has_caution, design=design))
        yield {"design": name, "any caution": anything, "any but second_stage_noise": others}


def _hac_rate(test, root, samples, share=0.5, size=0.0):
    steps, options = [(share, size)], {}
    if test == "0 against 2":
        options = {"k": 2}
    elif test == "1 against 2":
        steps, options = [(0.35 if share > 0.35 else 0.6, size or 5.0), *steps], {"k": 2, "null": 1}
    elif test == "known date":
        options = {"at": [round(200 * share) - 1]}
    design = partial(designs.stepped, root=root, steps=steps, dummy=test == "nonbreaking dummy")
    return 100 * averages(partial(_rejects, design=design, cov_type="HAC", **options), samples)


def hac():
    tests = ["0 against 2", "1 against 2", "known date", "nonbreaking dummy"]
    for test, root in itertools.product(tests, [0.5, 0.8]):
        row = {"test": test, "AR(1)": root, "size": _hac_rate(test, root, 1000)}
        for size in (2, 5, 200):
            rates = [_hac_rate(test, root, 100, share, size) for share in (0.16, 0.55, 0.84)]
            row[f"least power, {size} deviations"] = min(rates)
        yield row


def _counts_rightly(rng, root, sizes):
    steps = [((i + 1) / (len(sizes) + 1), size) for i, size in enumerate(sizes)]
    model = designs.stepped(rng, root, steps, nobs=150)
    return model.select_breaks(cov_type="HAC", rng=rng, **OPTIONS).n_breaks == len(sizes)


def count():
    for sizes in ([], [20], [20, 20], [20, -20], [20, 20, 20], [20, -20, 20]):
        row = {"levels": ", ".join(map(str, np.cumsum([0, *sizes])))}
        for root in (0.0, 0.5):
            measure = partial(_counts_rightly, root=root, sizes=sizes)
            row[f"AR(1) of {root:g}"] = 100 * averages(measure, 300)
        yield row


def remedies():
    tests = {
        "default": {},
        "null residuals": {"cov_resid": "null"},
        "F": {"statistic": "f"},
        "HAC": {"cov_type": "HAC"},
    }
    cases = {
        "size: a lognormal mean, T = 100": designs.lognormal,
        "size: outlier": hard_designs.outlier,
        "power: 1, eight regressors": hard_designs.BREAKS["1, eight regressors"][0],
    }
    for name, design in cases.items():
        yield {"design": name} | {
            test: 100 * averages(partial(_rejects, design=design, **options))
            for test, options in tests.items()
        }


def _asymptotic_and_bootstrap(rng, options):
    result = designs.real_rate_without_breaks(rng).test_breaks(rng=rng, **options, **OPTIONS)
    return result.asymptotic_pvalue <= 0.05, result.pvalue <= 0.05


def persistent():
    tests = {
        "Bai and Perron's supF(1), HAC": {"statistic": "bai-perron", "cov_type": "HAC"},
        "sup-Wald, HAC": {"cov_type": "HAC"},
        "sup-F": {"statistic": "f"},
    }
    for name, options in tests.items():
        rates = 100 * averages(partial(_asymptotic_and_bootstrap, options=options))
        yield {"test": name, "asymptotic": rates[0], "bootstrap": rates[1]}


def _covers_the_slope(rng, cov_type, **design):
    fit = designs.instrumented(rng, **design).fit([79], rf_breaks="same", cov_type=cov_type)
    sets, bounds = fit.weak_iv_conf_set("x1"), fit.conf_int()[[1, len(fit.params) // 2 + 1]]
    usual = [lower <= slope <= upper for slope, (lower, upper) in enumerate(bounds, 1)]
    robust = [any(a <= slope <= b for a, b in pieces) for slope, pieces in sets.items()]
    bounded = [np.isfinite(pieces).all() for pieces in sets.values()]
    return np.mean([usual, robust, bounded], axis=1)


def weak():
    strengths = {"irrelevant": 0.0, "weak": 0.12, "strong": 1.0}
    errors = {"HC0": 0.0, "HAC": 0.5}
    for n, name, cov_type in itertools.product([1, 2], strengths, errors):
        design = {"strength": strengths[name], "n_endogenous": n, "root": errors[cov_type]}
        rates = 100 * averages(partial(_covers_the_slope, cov_type=cov_type, **design), 500)
        row = {"endogenous": n, "instruments": name, "covariance": cov_type}
        yield row | dict(zip(["usual interval", "Anderson-Rubin", "bounded"], rates, strict=True))


def _at_a_known_date(rng):
    model = hard_designs.stable_economy(rng, hard_designs.TAYLOR)
    test = model.test_breaks(at=[80], cov_type="HAC", rf_breaks=0, rng=rng, **OPTIONS)
    wald = test.fit().wald_test(np.kron([1, -1], np.eye(4)), scalar=True)
    return test.pvalue <= 0.05, wald.pvalue <= 0.05


def known():
    rates = 100 * averages(_at_a_known_date)
    yield dict(zip(["test_breaks(at=...)", "wald_test on its fit"], rates, strict=True))


def _covers_the_date(rng, root, size):
    model, found = designs.stepped(rng, root, [(0.5, size)]), []
    for cov_type in ("HC0", "HAC"):
        lower, _, upper = model.fit(1, cov_type=cov_type).break_conf_int(rng=rng, **OPTIONS).loc[1]
        found.append(lower <= 99 <= upper)
    return found


def dates():
    for root, size in itertools.product([0.5, 0.8], [1, 3]):
        rates = 100 * averages(partial(_covers_the_date, root=root, size=size), 500)
        yield {"AR(1)": root, "break": size, "HC0": rates[0], "HAC": rates[1]}
