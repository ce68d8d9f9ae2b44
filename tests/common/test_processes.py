"""Imports, threads, processes and interruption."""

import multiprocessing
import os
import random
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest
from joblib import Parallel, delayed, parallel_config

import statsmodels_breaks
from statsmodels_breaks import IVBreakModel
from statsmodels_breaks._common import parallel
from statsmodels_breaks._common import progress as bars
from statsmodels_breaks._inference.engine.fit import sweeps
from statsmodels_breaks._inference.engine.statistics import limiting
from statsmodels_breaks._kernels.segments import fit_segments

from ..datasets import phillips, steps

pytestmark = pytest.mark.system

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
        "from statsmodels_breaks._kernels.brownian import limit_paths\n"
        "print(limit_paths(np.zeros((9, 1, 16)), 2).sum(), limit_paths.cache_folder)"
    )
    run = python(KERNELS_ALONE + script)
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
    monkeypatch.setattr(bars, "_BAR_DELAY", delay)
    phillips().test_breaks(rf_breaks=0, progress=progress)
    assert ("Bootstrap" in capsys.readouterr().err) == shown


def test_no_bar_without_a_standard_error(monkeypatch):
    expected = phillips().test_breaks(rng=0).pvalue
    monkeypatch.setattr(sys, "stderr", None)
    assert phillips().test_breaks(rng=0, progress=True).pvalue == expected


@pytest.fixture
def no_limit_known(monkeypatch, tmp_path):
    monkeypatch.setattr(limiting, "_known", {})
    monkeypatch.setattr(limiting, "_file", lambda key: tmp_path / f"{key}.npz")
    return tmp_path


def test_limits_follow_n_jobs_and_progress(monkeypatch, capsys, no_limit_known):
    asked = []
    monkeypatch.setattr(parallel, "_WORTH_THREADS", 0)
    monkeypatch.setattr(parallel, "thread_count", lambda n_jobs: asked.append(n_jobs) or 1)
    model, options = steps([0, 2], [1000, 1000]), {"n_jobs": 3, "progress": True}
    test = model.test_breaks(1, None, **options)
    assert test.asymptotic_pvalue < 0.05
    assert set(asked) == {3} and "Limiting distribution" in capsys.readouterr().err


def test_a_limit_is_simulated_once_and_again_only_if_its_file_is_damaged(
    monkeypatch, no_limit_known
):
    test, simulate, calls = steps([0], [100]).test_breaks(1, None), limiting._simulate, []
    monkeypatch.setattr(limiting, "_simulate", lambda *args: calls.append(1) or simulate(*args))
    expected = test.asymptotic_pvalue
    limiting._known.clear()  # as in a new process
    assert (test.asymptotic_pvalue, len(calls)) == (expected, 1)
    (file,) = no_limit_known.iterdir()
    file.write_bytes(file.read_bytes()[:5000])
    limiting._known.clear()
    assert (test.asymptotic_pvalue, len(calls)) == (expected, 2)


def test_threads_follow_joblibs_configuration_and_a_workers_share(monkeypatch):
    with parallel_config(n_jobs=3):
        assert parallel.thread_count(None) == 3
    assert parallel.thread_count(None) == 1
    with parallel_config("loky", inner_max_num_threads=1):
        assert Parallel(2)(delayed(parallel.thread_count)(-1) for _ in range(2)) == [1, 1]


# Spares a script that needs only the kernels the import of pandas and statsmodels.
KERNELS_ALONE = f"""
import sys, types
sys.modules["statsmodels_breaks"] = package = types.ModuleType("statsmodels_breaks")
package.__path__ = {list(statsmodels_breaks.__path__)}
"""
KERNEL = f"""{KERNELS_ALONE}
from statsmodels_breaks._kernels.jit import kernel
@kernel
def double(x):
    return 2 * x
print(double(3), "loaded" if double.compiled.stats.cache_hits else "compiled")
"""


@posix_only
def test_a_full_disk_or_a_truncated_file_in_the_cache_only_costs_compiling(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))"
    (script := tmp_path / "double.py").write_text(KERNEL)
    run = f"\nimport sys; sys.path.append({str(script.parent)!r}); import double"
    assert python(full + run).stdout == "6 compiled\n" and not list(tmp_path.rglob("*.nbc"))
    assert python(run).stdout == "6 compiled\n"
    for pattern in ("*.nbc", "*.nbi"):
        (file,) = tmp_path.rglob(pattern)
        file.write_bytes(file.read_bytes()[:50])
        assert python(run).stdout == "6 compiled\n"
    assert python(run).stdout == "6 loaded\n"


@posix_only
def test_ctrl_c_reaches_into_one_long_compiled_call(monkeypatch):
    y, *x = np.random.default_rng(0).standard_normal((31, 20_000))
    model, ended, seen = IVBreakModel(y, np.column_stack(x)), threading.Event(), []
    steps([0], [50]).test_breaks(1, None)  # compiles

    def interrupted(rows, group, plan, direct, tables, stop):
        tables[:] = -1.0
        threading.Timer(
            0.05, signal.pthread_kill, [threading.main_thread().ident, signal.SIGINT]
        ).start()
        fit_segments(rows, group, plan, direct, tables, stop)
        seen.append(bool(stop[0]) and (tables[0, 0] == -1).mean())
        ended.set()

    monkeypatch.setattr(sweeps, "fit_segments", interrupted)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            model.test_breaks(1, None)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert ended.wait(60) and seen[0] > 0.5  # the kernel left most of its table unfilled


def test_a_disabled_compiler_is_named_as_the_cause(monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", True)
    with pytest.raises(RuntimeError, match="without NUMBA_DISABLE_JIT"):
        phillips().fit(1)
