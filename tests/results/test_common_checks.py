"""What holds for every kind of result in ``kinds.py``."""

import copy
import csv
import inspect
import io
import pickle
import re
import subprocess
import sys
from functools import cache
from xml.etree import ElementTree

import pytest
from matplotlib import pyplot as plt
from statsmodels.iolib.summary import Summary

from statsmodels_breaks import IVBreakModel
from statsmodels_breaks._common import parallel
from statsmodels_breaks._inference.engine.request import workload

from ..datasets import quarterly
from ..kinds import KINDS, assert_holds, figures_of
from ..panel.kinds import PANEL_KINDS, panel_named

HOSTILE = ["=1+1", "<b>a</b> & b", "a_b, 5%", r"$\x$ or $"]
RUN = {"reps": 39, "rng": 0, "n_jobs": 1}
# One break leaves these residuals serially correlated, which a forecast points out.
pytestmark = pytest.mark.filterwarnings("ignore:The residuals are serially correlated")
ALL_KINDS = [*KINDS, *PANEL_KINDS]
every_kind = pytest.mark.parametrize("kind", ALL_KINDS)


def hostile_model():
    data = quarterly().set_axis(HOSTILE, axis=1).assign(const=1.0)
    y, x, w, z = HOSTILE
    return IVBreakModel(data[y], data[["const", w, x]], data[["const", w, z]])


def made(kind, run):
    if kind in PANEL_KINDS:
        return PANEL_KINDS[kind](panel_named(HOSTILE), run)
    return KINDS[kind](hostile_model(), run)


@cache
def result_of(kind):
    return made(kind, RUN)


@every_kind
def test_names_stay_text_in_four_formats(kind):
    summary = result_of(kind).summary()
    assert isinstance(summary, Summary)
    page = ElementTree.fromstring(f"<div>{summary.as_html()}</div>")
    cells = [cell for row in csv.reader(io.StringIO(summary.as_csv())) for cell in row]
    text = " ".join(summary.as_text().split())
    for name in HOSTILE:
        assert name in "".join(page.itertext()) and name in "".join(cells) and name in text
    assert page.find(".//b") is None
    assert not any(cell.startswith("=") for cell in cells)
    latex = summary.as_latex()
    assert r"a\_b, 5\%" in latex and r"\textless{}b\textgreater{}a" in latex
    assert not re.search(r"(?<!\\)[%$_<>]", latex)
    assert not re.search(r"\bnan\b", text)


@every_kind
def test_a_notebook_shows_the_summary_and_the_source(kind):
    result = result_of(kind)
    assert repr(result) == result.summary().as_text()
    assert result._repr_html_() == result.summary().as_html()
    assert f"class {type(result).__name__}" in inspect.getsource(type(result))


@every_kind
def test_plots(kind):
    figure = result_of(kind).plot()
    figure.canvas.draw()  # mathtext would fail on the names
    assert all(ax.has_data() and ax.get_title() for ax in figure.axes)
    figure, ax = plt.subplots()
    assert result_of(kind).plot(ax=ax) is figure and ax.has_data()


class OneName(pickle.Unpickler):
    def find_class(self, module, name):
        assert (module, name) == ("statsmodels_breaks", "_blank")
        return super().find_class(module, name)


@every_kind
def test_saving_keeps_everything_as_plain_data(kind, tmp_path):
    result, path = result_of(kind), tmp_path / "result.pickle"
    result.save(path)
    opened = [type(result).load(path), OneName(io.BytesIO(path.read_bytes())).load()]
    for loaded in (*opened, copy.deepcopy(result)):
        assert type(loaded) is type(result) and str(loaded) == str(result)
        assert_holds(figures_of(loaded), figures_of(result))


@pytest.mark.system
def test_saved_results_open_in_a_new_process():
    results = [result_of(kind) for kind in ALL_KINDS]
    script = "import pickle, sys; print(*pickle.load(sys.stdin.buffer))"
    printed = subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(results))
    assert printed.decode().split() == " ".join(map(str, results)).split()


@every_kind
def test_threads_and_batches_change_no_number(kind, monkeypatch):
    expected = figures_of(result_of(kind))
    monkeypatch.setattr(parallel, "_WORTH_THREADS", 0)
    monkeypatch.setattr(workload, "_BYTES_A_BATCH", 1)
    assert_holds(figures_of(made(kind, RUN | {"n_jobs": 3})), expected)
