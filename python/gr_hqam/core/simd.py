"""Tells, and for tests chooses, the SIMD instruction set on which the kernels run."""

from gr_hqam import _kernels


def simd_targets() -> list[str]:
    """Lists the instruction sets that both this build and this CPU have.

    Returns:
        Their names, such as "AVX2" or "NEON", with the best first.

    >>> simd_target() in simd_targets()
    True
    """
    return _kernels.simd_targets()


def simd_target() -> str:
    """Tells which instruction set the kernels run on.

    Returns:
        One of `simd_targets()`. It is the best, unless `set_simd_target` has chosen another.

    >>> simd_target() == simd_targets()[0]
    True
    """
    return _kernels.simd_target()


def set_simd_target(name: str) -> None:
    """Makes all the kernels of this process run on one instruction set.

    This is for tests and benchmarks. Call it only while no kernel is running.

    Args:
        name: One of `simd_targets()`, or "" to go back to the best.

    >>> set_simd_target(simd_targets()[-1])
    >>> simd_target() == simd_targets()[-1]
    True
    >>> set_simd_target("")
    """
    _kernels.set_simd_target(name)
