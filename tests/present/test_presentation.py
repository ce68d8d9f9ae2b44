"""Summaries in every format, and plots."""

import numpy as np
import pandas as pd
from matplotlib import pyplot as plt
from numpy.testing import assert_allclose
from statsmodels.iolib.summary import Summary

from statsmodels_breaks import IVBreakModel

from ..datasets import nile, phillips, quarterly


def test_the_test_summary_tells_the_whole_story():
    result = phillips().test_breaks(k=1, bootstrap="wr", rf_breaks=1, rng=0)
    summary = result.summary()
    assert isinstance(summary, Summary) and result._repr_html_() == summary.as_html()
    text = " ".join(summary.as_text().split())
    for expected in (
        "Null hypothesis: no breaks Alternative: 1 break",
        "1959Q4 to 2009Q2 (199 observations)",
        f"sup-Wald 64.206 {result.pvalue:.3f} {result.critical_values[0.10]:.3f}",
        "Reject the null at the 5% level",
        "Break date: 2002Q1",
        "peaks at: 1966Q4",
        "last period of the earlier regime",
        "lead(infl): 1981Q2 (count given)",
        "lag(unemp, 2) = unemp at t-2",
        "rng=0",
        "break_conf_set",
    ):
        assert expected in text
    assert "Do not reject" in str(result.summary(alpha=result.pvalue - 1e-4))
    assert max(map(len, summary.as_text().splitlines())) <= 78


def test_names_stay_text_in_titles():
    name = r"$\x$ or $"
    data = quarterly().rename(columns={"y": name, "w": name + "2"})
    fit = IVBreakModel(data[name], data[[name + "2"]]).fit()
    for figure in (fit.plot(), fit.plot(kind="params")):
        figure.canvas.draw()  # mathtext would fail on \x
        assert figure.axes[0].get_title().replace(r"\$", "$").startswith(name)


def test_the_test_plot_shows_the_path_on_real_dates():
    result = phillips().test_breaks(rf_breaks=0, reps=99, rng=0)
    path_axes, draws_axes = result.plot().axes
    dates, values = path_axes.lines[0].get_data()
    assert pd.Timestamp(dates[np.nanargmax(values)]) == pd.Timestamp("1981-07-01")
    assert_allclose(values[~np.isnan(values)], result.path)
    assert_allclose([line.get_ydata()[0] for line in path_axes.lines[1:4]], result.critical_values)
    assert sum(bar.get_height() for bar in draws_axes.patches) == 99
    assert draws_axes.lines[-1].get_xdata()[0] == result.statistic


def test_plots_draw_on_the_given_axes():
    model = IVBreakModel.from_formula("volume ~ 1", nile())
    figure, axes = plt.subplots(4)
    assert model.test_breaks(2, reps=19).plot(ax=axes[0]) is figure
    assert_allclose(axes[0].lines[0].get_data(), [nile().index, nile()["volume"]])
    fit, selection = model.fit(1), model.select_breaks(reps=19)
    assert (
        fit.plot(axes[1]) is fit.plot(axes[2], kind="params") is selection.plot(axes[3]) is figure
    )
    assert_allclose([line.get_ydata()[0] for line in axes[2].lines], fit.params)
    assert_allclose(axes[3].lines[0].get_ydata(), selection.table["bic"])
    assert len(plt.get_fignums()) == 1
