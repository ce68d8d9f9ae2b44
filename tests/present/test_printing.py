"""What goes into a paper."""

import csv
import io
import re
import runpy
import sys
import textwrap
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from statsmodels.stats.stattools import durbin_watson

from statsmodels_breaks import IVBreakModel

from ..datasets import DATA, nile, phillips, quarterly, steps, words
from ..results.test_common_checks import HOSTILE, hostile_model


def test_the_regime_table_holds_each_regimes_own_regression():
    data = quarterly()
    fit = IVBreakModel.from_formula("y ~ w", data).fit(["1989Q4"])
    own = smf.ols("y ~ w", data[40:]).fit(cov_type="HC0")
    assert fit.regime_table(stars=True).to_frame()["Regime 2"].tolist() == [
        "1990Q1",
        "1999Q4",
        *(
            cell
            for b, se in zip(own.params, own.bse, strict=True)
            for cell in (f"{b:.3f}***", f"({se:.3f})")
        ),
        "40",
        *(f"{v:.3f}" for v in (own.rsquared, own.scale**0.5, durbin_watson(own.resid))),
    ]
    assert "*" not in fit.regime_table().as_text()
    assert fit.regime_table(decimals=1).to_frame().loc["w", "Regime 2"] == f"{own.params['w']:.1f}"
    assert f"{own.ssr:.3f} {own.scale**0.5:.3f} {own.rsquared:.3f}" in words(fit)
    assert "stage" not in (words(fit) + words(fit.model.select_breaks(2, reps=19))).lower()


def test_the_regime_table_in_every_format():
    table = hostile_model().fit(2).regime_table(stars=True)
    latex = table.as_latex()
    assert latex.count(r"\begin{tabular}") == 1 and latex.count(r"\midrule") == 2
    assert not re.search(r"(?<!\\)[%_<>]", latex)
    page = ElementTree.fromstring(f"<div>{table.as_html()}</div>")
    assert page.find(".//b") is None and HOSTILE[1] in "".join(page.itertext())
    rows = list(csv.reader(io.StringIO(table.as_csv())))
    assert [row[1:] for row in rows[1:]] == table.to_frame().values.tolist()


@pytest.mark.parametrize("scale", [1e-12, 1e-4, 1.0, 1e9])
def test_a_column_has_one_number_format(scale):
    data = quarterly().assign(w=lambda frame: frame["w"] / scale)
    checked = 0
    for table in IVBreakModel.from_formula("y ~ w + [x ~ z]", data).fit(1).summary().tables[1:]:
        for cells in zip(*table.data[1:], strict=True):
            numbers = [cell for cell in cells if re.fullmatch(r"-?\d+\.\d+(e[-+]\d+)?", cell)]
            assert len({len(cell.split(".")[1]) for cell in numbers}) <= 1
            checked += len(numbers) > 1
    assert checked >= 2  # the coefficients and their errors, at least


def test_changes_are_the_contrasts_across_a_break():
    fit = phillips(nonbreaking=["lag(infl)"]).fit(2)
    contrast = fit.t_test("unemp[3] - unemp[2]")
    assert_allclose(fit.changes.loc[(2, "unemp")], [contrast.effect.item(), contrast.sd.item()])
    assert len(fit.changes) == 6 and phillips().fit().changes.empty


def test_the_delta_method_gives_long_run_responses():
    fit = phillips().fit(1)
    table = fit.delta_method(lambda b: b["unemp"] / (1 - b["lag(infl)"]), alpha=0.1)
    names = ["unemp[2]", "lag(infl)[2]"]
    slope, rho = fit.params[names]
    gradient = np.array([1 / (1 - rho), slope / (1 - rho) ** 2])
    estimate = slope / (1 - rho)
    error = np.sqrt(gradient @ fit.cov_params().loc[names, names] @ gradient)
    assert_allclose(
        table.loc[2], [estimate, error, *(estimate + error * 1.6448536 * np.array([-1, 1]))], 1e-6
    )
    bare = phillips().fit()
    assert_allclose(
        bare.delta_method(lambda b: b["unemp"]).iloc[0, 2:], bare.conf_int().loc["unemp"]
    )
    for function, message in (
        (lambda b: b["unemployment"], "'unemp'"),
        (lambda b: b, "one number"),
    ):
        with pytest.raises(ValueError, match=message):
            fit.delta_method(function)


def test_a_selection_fits_another_count():
    selection = steps([0, 3], [50, 50]).select_breaks(3, reps=19)
    assert selection.fit(breaks=3).params.equals(selection.model.fit(3).params)
    with pytest.raises(ValueError, match="more than the 3"):
        selection.fit(breaks=4)


def labels(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_dates_probabilities_lie_under_the_series():
    fit = steps([0, 30, 31], [40, 40, 40]).fit(2)
    series, below = fit.plot().axes
    tops = [shape.get_paths()[0].vertices[:, 1].max() for shape in below.collections[1::2]]
    assert tops == fit.date_probabilities().max().tolist()
    assert "95% profile set: 39" in labels(below) and "Data" in labels(below)
    assert series.get_shared_x_axes().joined(series, below)


def test_plots_mark_the_first_stage_and_what_was_not_established():
    ax = phillips().test_breaks(rf_breaks=1, cov_type="HAC", reps=99, rng=0).plot().axes[0]
    assert "Least SSR, not established: 2002Q1" in labels(ax)
    marks = {line.get_label(): line.get_xdata() for line in ax.lines}
    assert pd.Timestamp(marks["First stage of lead(infl) breaks"][0]) == pd.Timestamp("1981-04-01")


def test_the_selections_plot_shows_the_tests_and_the_ssr_by_date():
    model = IVBreakModel.from_formula("volume ~ 1", nile())
    selection = model.select_breaks(2, reps=99, rng=0)
    _, tests, profile = selection.plot().axes
    table = selection.table[1:]
    assert_allclose(tests.lines[0].get_ydata(), table["statistic"] / table["critical_value"])
    years, ssr = profile.lines[0].get_data()
    assert_allclose(ssr[::20], [model.fit([year]).ssr for year in years[::20]])


def test_the_readme_shows_what_its_example_prints(capsys, monkeypatch):
    root = DATA.parents[1]
    monkeypatch.setattr(sys, "argv", ["nile.py"])
    runpy.run_path(root / "docs" / "examples" / "nile.py")
    readme = (root / "README.rst").read_text("utf-8")
    assert textwrap.indent(capsys.readouterr().out, "    ") in readme
    runpy.run_path(root / "docs" / "examples" / "phillips_curve.py")
    assert re.search(r"sup-Wald +55.103 +0.008", capsys.readouterr().out)


def test_the_readmes_first_code_runs_as_pasted(capsys):
    readme = (DATA.parents[1] / "README.rst").read_text("utf-8")
    code = re.search(r"code-block:: python\n(.*?)\n\S", readme, re.DOTALL)[1]
    exec(textwrap.dedent(code), {})
    printed = capsys.readouterr().out
    assert re.search(r"sup-Wald +55.103 +0.008", printed) and "What changed in" in printed


def test_a_table_takes_the_users_names():
    names = {"lead(infl, 1)": "Expected inflation", "infl": "Inflation", "Observations": "N"}
    table = phillips().fit(1).regime_table(labels=names)
    rows = table.to_frame().index.tolist()
    assert {"Expected inflation", "Conditional F, Expected inflation", "N", "unemp"} <= set(rows)
    assert "estimates for Inflation." in table.as_text() and "lead" not in table.as_latex()
    with pytest.raises(ValueError, match="labels: 'unemq' is no row. Did you mean 'unemp'"):
        phillips().fit().regime_table(labels={"unemq": "u"})


def test_the_scores_that_cross_stand_out():
    noise = np.random.default_rng(0).standard_normal((300, 11))
    y = noise[:, 0] + 3 * noise[:, 4] * (np.arange(300) >= 250)
    watch = IVBreakModel(y, noise[:, 1:]).monitor(239, kind="score")
    crossing = watch.path.abs().gt(watch.boundary, axis=0).any()
    named = [label for label in labels(watch.plot().axes[0]) if label.startswith("Score")]
    assert crossing["x4"] and len(named) == crossing.sum() + 1 < 5 and "Score of x4" in named
