"""Sets the process up for many small array operations."""

from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits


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
