"""Studies of the system bootstrap, and of the cautions about persistence."""

from functools import partial

import hard_designs
import persistent_designs as designs
from sampling import QUIET, averages

OPTIONS = {"reps": 99, **QUIET}
COLUMNS = ["F, auto", "F, system", "HAC, auto", "HAC, system", "HAC, auto, with neither caution"]


def _rejections(rng, design):
    model = design(rng)
    tests = [
        model.test_breaks(1, scheme, rng=rng, **options, **OPTIONS)
        for options in ({"statistic": "f"}, {"cov_type": "HAC"})
        for scheme in ("auto", "system")
    ]
    rejects = [test.pvalue <= 0.05 for test in tests]
    return *rejects, rejects[2] and {"feedback", "unit_root"}.isdisjoint(tests[2].cautions)


def system():
    nulls = {name: design for name, (design, _) in (designs.NULLS | designs.ECONOMIES).items()}
    for truth, table in (
        ("none", nulls | designs.COINTEGRATED | designs.SPURIOUS),
        ("one", designs.BREAKS),
    ):
        for name, design in table.items():
            rates = 100 * averages(
                partial(_rejections, design=design), 500 if truth == "none" else 200
            )
            yield {"break": truth, "design": name} | dict(zip(COLUMNS, rates, strict=True))


def _with_instruments(rng, root):
    model = hard_designs.iv(rng, root=root, z_root=0.9)
    papers = model.test_breaks(cov_type="HAC", estimator="2sls", rng=rng, **OPTIONS)
    other = model.test_breaks(cov_type="HAC", estimator="iv", rng=rng, **OPTIONS)
    verdict = model.analyze(rng=rng, **OPTIONS).verdicts["coefficients"]
    return papers.pvalue <= 0.05, other.pvalue <= 0.05, verdict == "clear"


def iv_persistent():
    columns = ["HAC, 2sls", "HAC, iv", "analysis, clear"]
    for root in (0.8, 0.9, 0.95, 0.99):
        rates = 100 * averages(partial(_with_instruments, root=root), 500)
        yield {"AR(1)": f"{root:g}"} | dict(zip(columns, rates, strict=True))
