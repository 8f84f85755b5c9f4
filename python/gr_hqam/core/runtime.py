"""Sets the process up for many small array operations."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController, threadpool_limits


@cache
def keep_freed_memory() -> None:
    """Makes glibc keep freed memory, so that each new chunk does not pay for page faults.

    Once it has freed a large block, it stops handing small ones back to the system.
    """
    np.empty(31 << 20, np.uint8)


def one_blas_thread() -> Any:
    """Limits BLAS to one thread from now on, and returns a context manager that lifts the limit.

    The matrices here are so small that BLAS threads would only spin, and take the other cores.
    """
    return threadpool_limits(1, "blas")


def blas_limiter() -> Callable[[], Any]:
    """Returns a `one_blas_thread` for use on another thread.

    The search for BLAS is done here, because there it can deadlock with a thread that imports.
    """
    return partial(ThreadpoolController().limit, limits=1, user_api="blas")
