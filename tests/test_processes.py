"""Imports, threads, processes and interruption."""

import multiprocessing
import os
import random
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from joblib import Parallel, delayed

from statsmodels_breaks._common import parallel

from .datasets import phillips

SETUP = """
import numpy as np
from statsmodels_breaks import IVBreakModel
model = IVBreakModel.from_formula("y ~ 1", {"y": np.sin(np.arange(200) ** 2.0)})
"""
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")


def python(script):
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)


def draws(model):
    return model.test_breaks(reps=1500, rng=0, n_jobs=2).bootstrap_distribution.tolist()


def test_importing_is_quiet_and_light():
    run = python("import sys, statsmodels_breaks; print({'matplotlib', 'dask'} & set(sys.modules))")
    assert (run.stdout, run.stderr) == ("set()\n", "")


def test_without_matplotlib_plots_say_what_to_install():
    run = python(f"import sys; sys.modules['matplotlib'] = None{SETUP}model.fit().plot()")
    assert "ImportError: Plots need matplotlib. Install it: pip install matplotlib" in run.stderr


def test_compiling_is_announced_and_needs_no_writable_cache():
    script = (
        "import tempfile\n"
        "def refuse(*args, **kwargs): raise PermissionError\n"
        "tempfile.TemporaryFile = refuse\n"  # how numba probes a folder
        "import numpy as np\n"
        "from statsmodels_breaks._kernels.brownian import limit_suprema\n"
        "print(limit_suprema(np.zeros((9, 1, 16)), 2, 2).sum(), limit_suprema.stats.cache_path)"
    )
    run = python(script)
    assert run.stdout == "0.0 None\n"
    assert run.stderr.count("compiling") == 1


def test_threads_and_joblib_processes_agree_and_leave_global_state_alone():
    model, states = phillips(), (random.getstate(), np.random.get_state()[1].tolist())
    expected = draws(model)
    model.test_breaks(reps=9).fit().summary()
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(draws, [model] * 3)) == [expected] * 3
    assert (random.getstate(), np.random.get_state()[1].tolist()) == states
    assert Parallel(2)(delayed(draws)(model) for _ in range(2)) == [expected] * 2


@posix_only
@pytest.mark.filterwarnings("ignore:.*fork")
def test_after_a_fork():
    expected = draws(phillips())
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(draws, [phillips()]).get(120) == expected


@posix_only
@pytest.mark.parametrize("n_jobs", [1, 2])
def test_ctrl_c_stops_a_long_run_which_shows_a_bar(n_jobs):
    handler = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    script = f"{handler}{SETUP}model.test_breaks(3, trim=0.05, reps=10**6, n_jobs={n_jobs})"
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as process:
        shown = b""
        while b"Bootstrap:" not in shown and process.poll() is None:
            shown += process.stderr.read(1)
        process.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in process.communicate(timeout=60)[1]


@pytest.mark.parametrize(
    ("progress", "delay", "shown"), [(True, 60, 1), (False, 0, 0), (None, 60, 0)]
)
def test_the_progress_argument(progress, delay, shown, capsys, monkeypatch):
    monkeypatch.setattr(parallel, "_BAR_DELAY", delay)
    phillips().test_breaks(rf_breaks=0, progress=progress)
    assert ("Bootstrap" in capsys.readouterr().err) == shown
