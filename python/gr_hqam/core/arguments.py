"""Turns what callers pass into what the kernels take, or says what is wrong with it.

Each function raises ValueError with a message that begins with `name`, the name of the argument.
"""

import warnings
from numbers import Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Samples = NDArray[np.complex64]
Bytes = NDArray[np.uint8]
Labels = NDArray[np.unsignedinteger[Any]]
Floats = NDArray[np.float32]
Llrs = Floats
Reals = NDArray[np.float64]
Points = NDArray[np.complex128]
Indices = NDArray[np.int64]

Scalar = TypeVar("Scalar", bound=np.generic)


def as_int(name: str, value: object) -> int:
    """Returns `value` as an int. GNU Radio Companion's sliders give whole numbers as floats.

    >>> as_int("rx", 2.0)
    2
    """
    if isinstance(value, (int, np.integer)):
        if abs(int(value)) < 2**63:
            return int(value)
    elif isinstance(value, Real) and abs(float(value)) < 2**63 and float(value).is_integer():
        return int(float(value))
    raise ValueError(f"{name} must be a whole number below 2^63 (got {value!r})")


def as_int_at_least(name: str, value: object, least: int) -> int:
    """Returns `value` as an int, which must be `least` or more."""
    number = as_int(name, value)
    if number < least:
        raise ValueError(f"{name} must be at least {least} (got {number})")
    return number


def as_float(name: str, value: object) -> float:
    """Returns the real number `value` as a float. It may be infinite or NaN."""
    if isinstance(value, (float, Real)):
        return float(value)
    raise ValueError(f"{name} must be a real number (got {value!r})")


def as_seed(name: str, value: object) -> int:
    """Returns `value` as a seed or a stream number, from 0 to 2^64 - 1."""
    if isinstance(value, (int, np.integer)) and 0 <= value < 2**64:
        return int(value)
    if isinstance(value, float) and value.is_integer() and 0 <= value < 2**53:
        return int(value)
    raise ValueError(f"{name} must be a whole number from 0 to 2^64 - 1 (got {value!r})")


def as_choice(name: str, value: object, choices: tuple[str, ...]) -> str:
    """Returns `value`, which must be one of `choices`."""
    if isinstance(value, str) and value in choices:
        return value
    raise ValueError(f"{name} must be one of {', '.join(choices)} (got {value!r})")


def _converted(
    name: str, values: ArrayLike, dtype: type[Scalar], kinds: str, wanted: str
) -> NDArray[Scalar]:
    array = np.asarray(values)
    if array.dtype == dtype:
        return array
    if array.dtype.kind not in kinds and array.size:
        raise ValueError(f"{name} must hold {wanted} (got {array.dtype})")
    with np.errstate(over="ignore"):
        return array.astype(dtype)


def as_samples(name: str, values: ArrayLike) -> Samples:
    """Returns `values` as an array of complex64, without a copy if they are one."""
    return _converted(name, values, np.complex64, "buifc", "numbers")


def as_llrs(name: str, values: ArrayLike) -> Llrs:
    """Returns the real `values` as an array of float32, without a copy if they are one."""
    return _converted(name, values, np.float32, "buif", "real numbers")


def as_reals(name: str, values: ArrayLike) -> Reals:
    """Returns the real `values` as an array of float64, without a copy if they are one."""
    return _converted(name, values, np.float64, "buif", "real numbers")


def as_unsigned(name: str, values: ArrayLike, limit: int) -> Labels:
    """Returns `values`, or bytes, in the narrowest type. They must be from 0 to `limit` - 1."""
    is_buffer = isinstance(values, (bytes, bytearray, memoryview))
    array = np.frombuffer(values, np.uint8) if is_buffer else np.asarray(values)  # type: ignore[arg-type]
    if array.size:
        if array.dtype.kind not in "bui":
            raise ValueError(f"{name} must hold whole numbers (got {array.dtype})")
        if array.max() >= limit or (array.dtype.kind == "i" and array.min() < 0):
            raise ValueError(
                f"{name} must lie between 0 and {limit - 1} (got {array.min()} to {array.max()})"
            )
    return array.astype(np.uint8 if limit <= 256 else np.uint16, copy=False)


def as_vector(name: str, array: NDArray[Scalar]) -> NDArray[Scalar]:
    """Returns `array` with one dimension. A single number becomes an array of one."""
    if array.ndim > 1:
        raise ValueError(f"{name} must be one-dimensional (got shape {array.shape})")
    return array.reshape(-1)


def as_weights(w: ArrayLike, shape: tuple[int, ...]) -> Samples:
    """Returns `w` as one weight, or one for each symbol of `shape`. A real one is for both axes."""
    given = np.asarray(w)
    weights = as_samples("w", given)
    if given.dtype.kind != "c":
        weights.imag = weights.real
    elif _lacks_q(weights) and np.any(weights.real > 0):
        warnings.warn(
            "w is complex but has no imaginary part, which erases every Q. A weight is wI + j wQ: "
            "pass a real array, such as abs(h)**2 / N0, to weigh both axes alike",
            stacklevel=3,
        )
    if weights.shape != shape and weights.size != 1:
        raise ValueError(f"w must be one number or have z's shape, {shape} (got {weights.shape})")
    return weights


def _lacks_q(weights: Samples) -> bool:
    if weights.size and abs((first := weights.item(0)).imag) > 1e-6 * abs(first.real):
        return False
    # h * conj(h) can leave a rounding error in the imaginary part, but not in a single weight
    # that was typed.
    rounding = 1e-6 * np.abs(weights.real) if weights.size > 1 else 0
    return not np.any(np.abs(weights.imag) > rounding)


def as_whole_blocks(name: str, values: ArrayLike, block_size: int) -> Samples:
    """Returns `values` as a vector of samples, padded with zeros to blocks of `block_size`."""
    array = as_vector(name, as_samples(name, values))
    missing = -array.size % block_size
    return np.pad(array, (0, missing)) if missing else array
