"""Batches on threads, and the limit on BLAS's threads during an analysis."""

import threading

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from statsmodels_breaks._common import parallel
from statsmodels_breaks._common.blas import one_blas_thread
from statsmodels_breaks._common.progress import Progress


@pytest.fixture(autouse=True)
def always_on_threads(monkeypatch):
    monkeypatch.setattr(parallel, "_WORTH_THREADS", 0)


def mapped(work, n_jobs, enough=None):
    progress = Progress(100, "", False)
    return parallel.map_batches(
        work, np.array, 100, 7, n_jobs=n_jobs, progress=progress, enough=enough
    )


@pytest.mark.parametrize("n_jobs", [1, 2, 40])
def test_batches_come_in_order_and_leave_no_thread_behind(n_jobs):
    before = set(threading.enumerate())
    assert mapped(np.negative, n_jobs).tolist() == [-i for i in range(100)]
    assert set(threading.enumerate()) <= before


@pytest.mark.parametrize("n_jobs", [1, 2, 3])
def test_a_stop_wastes_fewer_batches_than_there_are_threads(n_jobs):
    begun = []
    found = mapped(lambda items: begun.append(items) or items, n_jobs, lambda items: 30 in items)
    assert found.tolist() == list(range(35))
    assert len(begun) - 5 < n_jobs


def test_an_error_on_a_thread_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        mapped(lambda items: items * (1 / (int(items[0]) - 21)), 2)


def test_without_semaphores_one_thread_does_the_work(monkeypatch):
    def refuse(threads):
        raise OSError(38, "Function not implemented")

    monkeypatch.setattr(parallel, "ThreadPool", refuse)
    assert mapped(np.negative, 2).tolist() == [-i for i in range(100)]


def blas_threads():
    return {own["num_threads"] for own in threadpool_info() if own["user_api"] == "blas"}


@pytest.mark.skipif(not blas_threads(), reason="this BLAS cannot be limited")
def test_overlapping_limits_give_the_users_blas_threads_back():
    first, second = one_blas_thread(), one_blas_thread()
    with threadpool_limits(2, "blas"):
        first.__enter__(), second.__enter__()
        assert blas_threads() == {1}
        first.__exit__(None, None, None), second.__exit__(None, None, None)
        assert blas_threads() == {2}
