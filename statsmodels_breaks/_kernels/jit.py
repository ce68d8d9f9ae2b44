"""How kernels are compiled, cached and announced."""

import gc
import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numba
from numba.core import event

from .._common import tolerances

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_SOURCES = [*sorted(Path(__file__).parent.glob("*.py")), Path(tolerances.__file__)]
DIGEST = hashlib.sha256(b"".join(p.read_bytes() for p in _SOURCES)).hexdigest()[:8]


def _require_compiler() -> None:
    if numba.config.DISABLE_JIT:
        raise RuntimeError(
            "statsmodels_breaks needs numba's compiler. Start Python without NUMBA_DISABLE_JIT."
        )


class Kernel:
    """Compiled on first use. The machine code is kept on disk where that works."""

    def __init__(self, function: Callable[..., Any]) -> None:
        # numba watches only a function's own file, so it would serve stale code after
        # a change to a callee. The digest becomes part of the cache file's name.
        function.__qualname__ += f"_{DIGEST}"
        self._function = function
        self.__doc__ = function.__doc__
        try:
            self.compiled = numba.njit(cache=True, **_OPTIONS)(function)
        except RuntimeError:  # no folder is writable
            self.compiled = numba.njit(**_OPTIONS)(function)

    @property
    def cache_folder(self) -> Path | None:
        _require_compiler()
        folder = self.compiled.stats.cache_path
        return None if folder is None else Path(folder)

    @cached_property
    def _was_saved(self) -> bool:
        folder = self.cache_folder
        return folder is not None and any(folder.glob(f"*{self._function.__qualname__}*.nbi"))

    @property
    def is_ready(self) -> bool:
        """Whether a call would start without compiling."""
        return bool(self.compiled.signatures) or self._was_saved

    def __call__(self, *args: object, **keywords: object) -> Any:
        _require_compiler()
        try:
            return self.compiled(*args, **keywords)
        except (MemoryError, numba.NumbaError):
            raise
        except Exception:  # kernels raise nothing, and a damaged cache file may raise anything
            if self.cache_folder is None:
                raise
        with suppress(Exception):
            return self.compiled(
                *args, **keywords
            )  # on a full disk, it was compiled before saving failed
        with suppress(Exception):
            self.compiled.recompile()  # forgets the damaged files, so that they are written anew
            return self.compiled(*args, **keywords)
        self.compiled = numba.njit(**_OPTIONS)(self._function)
        return self.compiled(*args, **keywords)


kernel = Kernel


def helper(function: Callable[..., Any]) -> Any:
    """Compile a function that only other kernels call."""
    return numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)


def routine(function: Callable[..., Any]) -> Any:
    """A long helper. It is called and not inlined, so that it is optimised only once."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def _is_ours(compiling: Any) -> bool:
    return str(compiling.data["dispatcher"].py_func.__module__).startswith(__package__)


class _CompileNotice(event.Listener):
    """Says once why a call is slow. numba sends no event for a cached kernel."""

    given = False

    def on_start(self, started: Any) -> None:
        if not self.given and sys.stderr is not None and _is_ours(started):
            self.given = True
            print(
                "statsmodels_breaks: compiling for this machine; "
                "this takes some seconds, once per installation.",
                file=sys.stderr,
                flush=True,
            )

    def on_end(self, ended: Any) -> None:
        """Nothing is left to say."""


class _CollectorPause(event.Listener):
    """Compiling makes millions of objects. Each sweep for garbage would visit all of pandas too."""

    _paused_for: object = None

    def on_start(self, started: Any) -> None:
        if _is_ours(started) and gc.isenabled():
            self._paused_for = started.data["dispatcher"]
            gc.disable()

    def on_end(self, ended: Any) -> None:
        """numba sends this after an error too."""
        if ended.data["dispatcher"] is self._paused_for:
            self._paused_for = None
            gc.enable()


event.register("numba:compile", _CompileNotice())
event.register("numba:compile", _CollectorPause())
