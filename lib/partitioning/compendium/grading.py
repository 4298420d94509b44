"""The rules by which a result is graded against the paper, and how its numbers are written."""

import math
import re
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..support.checks import Floats, require
from ..support.numerals import rounded

VERDICTS = HOLDS, HOLDS_ROUGHLY, DIFFERS = ("holds", "holds roughly", "differs")
UNRESOLVED = "unresolved"
WORST_FIRST = (DIFFERS, UNRESOLVED, HOLDS_ROUGHLY, HOLDS)
CLOSE, ROUGHLY, ROUNDING = 0.1, 0.25, 1e-9  # shares of the paper's value, as RULE states them
SIGMAS = 2  # standard errors that a simulation may be off: chance exceeds them once in twenty
ZERO = 1e-14  # what our rounding errors leave of a formula that gives zero

RULE = f"""\
| The paper gives | holds | holds roughly |
|---|---|---|
| A value | ours rounds to it, at the paper's last digit | ours is within {CLOSE:.0%} of it |
| A value with "≈" or "~" | ours rounds to it, or is within {CLOSE:.0%} | within {ROUGHLY:.0%} |
| A range or bound | all of ours lie in it | none is over {ROUGHLY:.0%} beyond an end |
| Either with "≈" or "~" | none of ours is over {CLOSE:.0%} beyond an end | none is over \
{ROUGHLY:.0%} beyond |
| A formula, or a bare 0 | ours equals it to nine digits, in every case tried | within {CLOSE:.0%} |
| An order, A > B | it is so in every case tried | never |
| A statement | it is true in exact arithmetic, or in every case tried | never |

Anything else **differs**. A simulated value may be off by two standard errors more, and a simulated
order needs a gap of two standard errors. A row is **unresolved** if its errors are too large to
tell: the gap is within two standard errors of zero, or those exceed {ROUGHLY:.0%} of the paper's
value. A row with several cases takes the grade of its worst."""

_HEDGE = r"(?P<hedge>[≈~∼]|about|approximately|roughly)?\s*"
_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?"
_UNIT = r"(?P<unit>\s*%|\s+(?![eExX]\b)[^\W\d_²³¹]+)?"

Pair = tuple[float, float]


class Quoted(NamedTuple):
    """The interval that the paper's words allow, and the wider one that is roughly right."""

    text: str
    holds: Pair
    roughly: Pair
    scale: float
    unit: str = ""


def _widen(low: float, high: float, share: float) -> Pair:
    return (low - share * abs(low), high + share * abs(high)) if share else (low, high)


def _around(value: float, least: float, shares: Pair) -> tuple[Pair, Pair]:
    """Two intervals that reach these `shares` of `value` to either side, and at least `least`."""
    tight, loose = (max(least, share * abs(value)) for share in shares)
    return (value - tight, value + tight), (value - loose, value + loose)


def _match(pattern: str, paper: object) -> re.Match[str] | None:
    if not isinstance(paper, str):
        return None
    return re.fullmatch(_HEDGE + pattern + _UNIT, paper.strip().replace("−", "-"))


def quoted_value(paper: str) -> Quoted:
    """Read a value such as "0.332", "2.5e3" or "≈ 30%", which is good to its last digit."""
    found = _match(f"(?P<value>{_NUMBER})", paper)
    if not found or not math.isfinite(value := float(found["value"])):
        raise ValueError(
            'paper must be a text with one number, such as "1.35 bits", "1e-3" or "≈ 30%", '
            f"so that its last digit is known; got {paper!r}"
        )
    if found["value"].lstrip("+-") == "0" and not found["hedge"]:
        # A bare zero means none, and not whatever is below a half.
        return formula(0)._replace(text=paper.strip(), unit=found["unit"] or "")
    last_digit = int(Decimal(found["value"]).as_tuple().exponent)
    half = float(Decimal("0.5").scaleb(last_digit))
    shares = (CLOSE, ROUGHLY) if found["hedge"] else (0, CLOSE)
    ends = _around(value, half, shares)
    return Quoted(paper.strip(), *ends, max(abs(value), 2 * half), found["unit"] or "")


def quoted_range(paper: str | tuple[float, float]) -> Quoted:
    """Read a range such as "~1 to 10", a bound such as "below ~1%", or a pair of numbers."""
    side, _, rest = paper.strip().partition(" ") if isinstance(paper, str) else ("", "", "")
    ends: tuple[str | float, ...] = () if isinstance(paper, str) else paper
    if side in ("below", "above") and (found := _match(f"(?P<end>{_NUMBER})", rest)):
        ends = (-math.inf, found["end"]) if side == "below" else (found["end"], math.inf)
    elif found := _match(rf"(?P<low>{_NUMBER})\s*(?:to|–)\s*(?P<high>{_NUMBER})", paper):
        ends = (found["low"], found["high"])
    try:
        low, high = map(float, ends)
    except (TypeError, ValueError):
        low = high = math.nan
    finite = [abs(end) for end in (low, high) if math.isfinite(end)]
    wanted = 'a range from low to high, such as "~1 to 10", "below ~1%" or (1, 10)'
    require(low <= high and finite, "paper", wanted, paper)
    return Quoted(
        str(paper).strip() if found else f"{low:g} to {high:g}",
        _widen(low, high, CLOSE if found and found["hedge"] else 0),
        _widen(low, high, ROUGHLY),
        max(finite) or math.inf,
        found and found["unit"] or "",
    )


def formula(value: float) -> Quoted:
    """What one value of the paper's formula allows."""
    return Quoted(show(value), *_around(value, ZERO, (ROUNDING, CLOSE)), abs(value) or math.inf)


def results(name: str, values: Any) -> Floats:
    """Our numbers as a vector. Infinity is a result, such as a size with no optimum; NaN is not."""
    try:
        array = np.asarray(list(values) if isinstance(values, range | map) else values)
        real = array.dtype.kind in "iufO" and array.size
        array = array.astype(float).ravel() if real else np.array([np.nan])
    except (TypeError, ValueError, OverflowError):
        array = np.array([np.nan])
    require(not np.isnan(array).any(), name, "one or more real numbers, none NaN", values)
    return array


def standard_errors(name: str, errors: ArrayLike, count: int) -> Floats:
    """One error for each of `count` values. A message calls them `name`."""
    array = results(name, errors)
    fits = array.size in (1, count) and (np.isfinite(array) & (array >= 0)).all()
    require(fits, name, f"finite and at least 0, one for all or one for each of {count}", errors)
    return np.broadcast_to(array, count)


def grade(paper: Quoted, ours: float, error: float) -> str:
    """The verdict on one of our values, which has the standard error `error`."""
    leeway = SIGMAS * error
    for verdict, (low, high) in [(HOLDS, paper.holds), (HOLDS_ROUGHLY, paper.roughly)]:
        if low - leeway <= ours <= high + leeway:
            # Otherwise a short enough simulation would agree with anything.
            clear = low <= ours - leeway and ours + leeway <= high
            return verdict if clear or leeway <= ROUGHLY * paper.scale else UNRESOLVED
    return DIFFERS


def grade_gap(gap: float, error: float) -> str:
    """The verdict on a difference that should be above zero."""
    return HOLDS if gap > SIGMAS * error else UNRESOLVED if gap > -SIGMAS * error else DIFFERS


def worst(verdicts: list[str]) -> str:
    """The grade of a row with several cases."""
    return min(verdicts, key=WORST_FIRST.index)


def show(value: float, error: float = 0, digits: int = 4) -> str:
    """A number, to two digits of its error. A spreadsheet would take a hyphen for a formula."""
    if error and math.isfinite(value):
        decimals = max(0, 1 - math.floor(math.log10(rounded(error, 2))))
        text = f"{value:.{decimals}f} ± {error:.{decimals}f}"
    else:
        # Rounding twice keeps the last bits, which vary with the processor, from tipping a digit.
        text = f"{rounded(value, 11) + 0.0:.{digits}g}".replace("inf", "∞")
    return re.sub("^-", "−", text)
