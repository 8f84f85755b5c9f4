"""Sets the process up for many small array operations."""

from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits


@cache
def keep_freed_memory() -> None:
    """Once glibc has freed a large block, it stops handing small ones back to the system.

    Otherwise every chunk would pay for page faults.
    """
    np.empty(31 << 20, np.uint8)


def one_blas_thread() -> Any:
    """Holds from now, and ends as a context manager does.

    The matrices here are so small that BLAS threads would only spin, and take the other cores.
    """
    return threadpool_limits(1, "blas")
