"""Keep BLAS's threads out of the way. They gain nothing on small fits, and spin while idle."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import scipy.linalg  # noqa: F401  (it has a BLAS of its own)
from threadpoolctl import ThreadpoolController

# The libraries are looked up once, since doing so beside other threads can deadlock.
_LIBRARIES = ThreadpoolController()
_is_limited = threading.Lock()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Of calls that overlap only the first sets the limit, so that the user's own comes back."""
    with ExitStack() as stack:
        if _is_limited.acquire(blocking=False):
            stack.callback(_is_limited.release)
            stack.enter_context(_LIBRARIES.limit(limits=1, user_api="blas"))
        yield
