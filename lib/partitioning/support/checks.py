"""Checks of user input. Each returns a plain Python or NumPy value, or names what is wrong."""

import math
from collections.abc import Callable, Collection
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Booleans = NDArray[np.bool_]

LARGEST_RATE = 1e12  # far past any real ratio of rates, and products of such numbers stay finite
ROUND_OFF = 1e-12  # A probability this far outside 0 to 1 is taken as 0 or 1.


class TooLargeError(ValueError):
    """The request is past a size limit. The message estimates what it would cost."""


def real(value: Any) -> float:
    """`value` as a float, or NaN if it is not a real number, so that every range test fails."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        return math.nan
    try:
        return float(value)
    except OverflowError:
        return math.nan


def _refusal(name: str, wanted: str, value: Any) -> ValueError:
    return ValueError(f"{name} must be {wanted}; got {value!r:.80}")


def require(holds: object, name: str, wanted: str, value: Any) -> None:
    """Refuse the `value` of `name` unless a condition `holds`. `wanted` says what it accepts."""
    if not holds:
        raise _refusal(name, wanted, value)


def one_of(name: str, value: Any, options: Collection[Any]) -> None:
    """Refuse a `value` that is none of two or more `options`."""
    if value not in list(options):
        *most, last = (f'"{each}"' if isinstance(each, str) else repr(each) for each in options)
        raise _refusal(name, f"{', '.join(most)} or {last}", value)


def integer(name: str, value: Any, low: int = 1, high: float = math.inf) -> int:
    """A whole number from `low` to `high`. `name` is what an error calls it."""
    if not (real(value).is_integer() and low <= real(value) <= high):
        span = f"of at least {low}" if high == math.inf else f"from {low} to {high:,.0f}"
        raise _refusal(name, f"a whole number {span}", value)
    return int(value)


def number(name: str, value: Any, low: float = 0, high: float = LARGEST_RATE) -> float:
    """A number from `low` to `high`. `name` is what an error calls it."""
    slack = ROUND_OFF if (low, high) == (0, 1) else 0  # A probability is often computed.
    if not low - slack <= (checked := real(value)) <= high + slack:
        plain = value.item() if isinstance(value, np.generic) else value
        raise ValueError(f"{name} must be a number from {low:g} to {high:g}; got {plain!r}")
    return float(min(max(checked, low), high))


def positive(name: str, value: Any) -> float:
    """A number from 1e-12 to 1e12."""
    return number(name, value, low=1 / LARGEST_RATE)


def flag(name: str, value: Any) -> bool:
    """True or False, and nothing that merely counts as one of them."""
    require(isinstance(value, bool | np.bool_), name, "True or False", value)
    return bool(value)


def numbers(name: str, values: Any, low: float = 0, high: float = LARGEST_RATE) -> Floats:
    """A read-only, non-empty vector of numbers in a range."""
    vector = isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind in "fiu"
    if vector and values.size and type(values) is np.ndarray:
        array = values.astype(float)
        if low <= array.min() and array.max() <= high:
            return frozen(array)  # The usual case, without a loop in Python.
    is_list = np.iterable(values) and not isinstance(values, str | bytes | dict | set)
    items = list(values) if is_list else []
    require(items, name, "a list of one or more numbers", values)
    return frozen(np.array([number(f"each value of {name}", x, low, high) for x in items]))


def occupancy(q: Any, alpha: Any) -> float:
    """The input as q, from whichever of q and α was given."""
    if (q is None) == (alpha is None):
        raise ValueError("give exactly one of q (from 0 to 1) and alpha (from 0 to inf)")
    if q is not None:
        return number("q", q, high=1)
    rate = number("alpha", alpha, high=math.inf)
    return 1.0 if rate == math.inf else rate / (rate + 1)


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    """The same array, made read-only."""
    array.setflags(write=False)
    return array


def assign(instance: object, **fields: Any) -> None:
    """Store checked values in a frozen dataclass."""
    vars(instance).update(fields)


def fields(instance: object, check: Callable[..., Any], *names: str, **limits: float) -> None:
    """Pass these fields of a frozen dataclass through `check`, such as `integer`, and keep them."""
    assign(instance, **{name: check(name, getattr(instance, name), **limits) for name in names})


def within(what: str, amount: float, unit: str, remedy: str, limit: float) -> None:
    """Refuse a request, `what`, if the `amount` of something that it needs is past a `limit`."""
    if amount > limit:
        need = f"{what} would need about {round(amount, 1):,.10g} {unit}"
        raise TooLargeError(f"{need}; the limit is {limit:,.10g} {unit}. {remedy}")


def within_memory(what: str, size: float, remedy: str, limit: float = 2e9) -> None:
    """Refuse a request of `size` bytes before anything is allocated."""
    within(what, size / 1e9, "GB", remedy, limit / 1e9)


def within_time(what: str, seconds: float, remedy: str, limit: float = 3600) -> None:
    """Refuse a request of `seconds` of CPU time before it starts."""
    within(what, seconds / 3600, "CPU hours", remedy, limit / 3600)
