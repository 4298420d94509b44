"""Quantities as people type them, or paste them from a paper."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from ..support.files import toml_beside
from ..support.numerals import Notation, notations, plain, rounded
from .reading import DIGITS, Reading

Limits = Sequence[float]  # which of 0 and inf a quantity may be

AVOGADRO = 6.02214076e23
REACH = 0.01  # µm: the depth of solution that a protein on a membrane explores, as an estimate
CELL_AREA = 1000  # µm²: the order of a mammalian cell's surface, as an example
MOST_CHARACTERS, MOST_TOKENS = 400, 40  # far more than a quantity needs; they bound the work
WIDEST_ERROR = 3  # times the value; its 5% and 95% points are then 20,000-fold apart
SMALLEST, LARGEST = 1e-30, 1e30  # so that products of a few quantities still fit a float

ISLANDS = r"(nano|micro)?(cluster|domain|island|raft)|hot|(hot)?spot|patche?|punct(a|um)|foc(i|us)"
COUNTED = re.compile(
    r"#|(molecule|molec|receptor|effector|protein|particle|channel|site|count|number|cop(y|ie)"
    rf"|event|cycle|turn|turnover|revolution|rev|time|reaction|activation|hop|{ISLANDS})s?"
)
RESPELLINGS = toml_beside(__file__)["respellings"]
TOKEN = re.compile(r"\^[-+]?\d|\d+\.?\d*|[^\W\d]+|\S")
PER_CELL = re.compile(r"(?i)(/|per|in a|a)? ?cells?( ?\^?-1)?|(?<=[a-z]s)$")
DISSOLVED = (
    "is a value in solution, and a membrane needs a two-dimensional one. Within a layer of "
    f"{1000 * REACH:g} nm that the proteins stay in, it gives {{}}, which may be off tenfold."
)
LOWERED_POWER = r"(?<![\d.×xX*·])(?<![×xX*·] )10 ?- ?(\d\d?)(?![\d.])"
STROKE = r"(?<=\d) ?/ ?(?=\d)"
TWO_ERRORS = r"^(\d*\.?\d+)([^-+\d(^_]*)[ (^_{]*([-+] ?\d*\.?\d+)[ /,^_{}]*([-+] ?\d*\.?\d+)[)}]*"
INTERVAL = r"^[\d.]+([^\d(\[]*)[(\[](?:.*[^\d.])?([\d.]+) ?(?:-|to|, ) ?([\d.]+)([^)\]]*)[)\]]"
STATISTIC = r"(?i:\b(?:n ?=|s\.?d\b|s\.?e\.?m?\b|mean|median|at |in ))"
REMARK = rf"\([^()]*{STATISTIC}[^()]*\)|[,; ]+{STATISTIC}.*| [(\[][^()]*[)\]]$"
# What papers print and we do not take: a pattern, what to put in its place, and advice.
REWRITINGS = [
    (STROKE, " per ", "may have its unit above the stroke or under it. If under it, write"),
    (LOWERED_POWER, r"1e-\1", "may be a power of ten or a range. For the power, write"),
    (TWO_ERRORS, None, "has an error for each side. Write the range that they span:"),
    (INTERVAL, r"\2 to \3 \4\1", "is both a value and a range. Write the range alone:"),
    (REMARK, " ", "has a remark. Write it without:"),
]
# The wanted unit, that of another kind of quantity, the factor and power between them, and advice.
OTHER_KINDS = [
    ("1/s", "s", 1, -1, "is a lifetime. The rate is one over it: {}"),
    ("s", "1/s", 1, -1, "is a rate. The time is one over it: {}"),
    ("", "molar", 1, 1, "is a concentration. Divide it by that which activates half the receptors"),
    ("1/um^2", "1/um^3", REACH, 1, DISSOLVED),
    ("um^2/s", "um^3/s", 1 / REACH, 1, DISSOLVED),
]


@cache
def _registry() -> Any:
    import pint  # slow to import, and only a laboratory's quantities need it

    return pint.UnitRegistry(Path(__file__).with_suffix(".txt").read_text().splitlines())


def _word(word: str) -> Any:
    if COUNTED.fullmatch(word.lower()):
        return _registry().Quantity(1.0)
    if re.fullmatch("M(s|sec|second|m|meter|metre)s?", word):
        raise ValueError(f"may mean 'm{word[1:]}', since M is mega, and m is milli")
    # Case tells nm from nM, but not Sec from sec.
    for spelling in (word, word.lower()):
        if spelling.isalpha() and _registry().parse_unit_name(spelling):
            return _registry().Quantity(1.0, spelling)
    raise ValueError(f"has the unknown unit {word!r}")


def _product(tokens: list[str], greedy: bool, previous: str = "") -> Any:
    """The tokens up to a closing bracket, used up. If `greedy`, a/b c is a/(b c), as in print."""
    result, sign = _registry().Quantity(1.0), 1
    while tokens and (token := tokens.pop(0)) != ")":
        if token in "/*":
            sign = -1 if token == "/" else 1
        else:
            is_number = token[0].isdigit() and float(token) > 0
            # As in "1/s" and in "5 per 100 um^2". A number elsewhere is a mistake.
            over_one = token == "1" and re.match(r"/\D", "".join(tokens))
            counts = is_number and previous == "/" and tokens and tokens[0].isalpha()
            if over_one or counts:
                factor = float(token)
            else:
                factor = _product(tokens, greedy, previous) if token == "(" else _word(token)
            power = int(tokens.pop(0)[1:]) if tokens and re.match(r"\^.", tokens[0]) else 1
            result, sign = result * factor ** (sign * power), sign if greedy or counts else 1
        previous = token
    return result


def _in_units(text: str, unit: str, per_amount: bool = False) -> float:
    """What one `text` is in `unit`. A ValueError gives the cause."""
    if unit and not text:
        raise ValueError("has no unit")
    for pattern, replacement in RESPELLINGS:
        text = re.sub(pattern, replacement, text)
    tokens = TOKEN.findall(text)
    unbalanced = text.count("(") != text.count(")")
    if len(tokens) > MOST_TOKENS or unbalanced or re.match(r"\d(?!\s*/)", text):
        raise ValueError(f"has the unknown unit {text!r:.60}")
    if "percent" in tokens[1 if unit in ("", "1/s") else 0 :]:
        raise ValueError("has a % that is neither its unit nor its error, as in '200 nm ± 25%'")
    # As a rate, "0.5 s - 2 s" would be 0.5 s⁻² s.
    if sum("[time]" in _word(token).dimensionality for token in tokens if token.isalpha()) > 1:
        raise ValueError("has an unknown unit, with two times in it")
    target = _registry().Quantity(1.0, unit)
    # Moles are a count of molecules: in a density, and under the stroke of a rate constant.
    moles = 1 if unit in ("1/um^2", "1/um^3") else -1 if per_amount else 0
    for greedy in (True, False):
        ratio = _product(left := list(tokens), greedy) / target
        if left:
            raise ValueError(f"has the unknown unit {text!r}")
        if ratio.dimensionality.get("[substance]") == moles:
            ratio *= _registry().Quantity(AVOGADRO, "1/mole") ** moles
        if ratio.dimensionless:
            return float(ratio.m_as(""))
    raise ValueError(f"has a unit that does not convert to {unit or 'a pure number'}")


def _reading(notation: Notation, unit: str, per_amount: bool, limits: Limits) -> Reading:
    """`notation` in `unit`. A unit that is written once holds for both numbers."""
    first, first_unit, joint, second, second_unit = notation
    if not joint and first in (0, math.inf):  # They need no unit, but must have no wrong one.
        if first not in limits:
            raise ValueError("is out of range, since it must be above 0 and finite")
        return Reading(abs(first) * _in_units(first_unit or unit, unit), unit)
    if joint == "±" and (percent := re.match(r"%|per ?cent", second_unit)):
        # A share, or a share for each unit of time, can itself be in percent, as in 40 ± 5%.
        may_be_unit = not first_unit and second < first
        if may_be_unit and unit == "1/s":
            raise ValueError(
                "may have a % in its error or in its unit. Write '20 /s ± 5%' or '20%/s ± 5%/s'"
            )
        if first_unit != second_unit and (unit or not may_be_unit):
            first_unit = f"{first_unit} {second_unit[percent.end() :]}".strip()
            second, second_unit = first * second / 100, first_unit
    first = rounded(first * _in_units(first_unit or second_unit, unit, per_amount), DIGITS)
    second = rounded(second * _in_units(second_unit or first_unit, unit, per_amount), DIGITS)
    if first == 0 < second and joint != "±":
        raise ValueError("starts at 0, but a range is spread in its logarithm. Start above 0")
    if first <= 0 or second < 0:
        raise ValueError("is not positive")
    if first < SMALLEST or max(first, second) > LARGEST:
        raise ValueError("is out of range")
    if joint == "±" and second > WIDEST_ERROR * first:
        raise ValueError("has an error far above its value. Give a range, as in '0.1 to 10'")
    if joint in ("", "±"):
        return Reading(first, unit, error=second)
    if first > second:
        raise ValueError("is a range that runs backwards. Put the smaller end first")
    return Reading(first, unit, ends=(first, second))


def measure(text: str, unit: str, per_amount: bool = False, limits: Limits = ()) -> Reading:
    """`text`, such as "0.1 to 0.3 um", as a positive reading in `unit`.

    `per_amount` allows moles under the stroke, as in a rate constant. A ValueError gives the cause.
    """
    if len(text) > MOST_CHARACTERS:
        raise ValueError("is too long: it has an unknown unit")
    causes = []
    for notation in notations(text):
        try:
            return _reading(notation, unit, per_amount, limits)
        except (ValueError, ArithmeticError) as error:
            cause = str(error) if isinstance(error, ValueError) else "is out of range"
            # A dash after a unit is more often a power than a range, if neither can be read.
            if notation.joint != "-" or not notation.unit or "backwards" in cause:
                causes.append(cause)
    raise ValueError(causes[-1])


def fits(text: str, unit: str, per_amount: bool = False, limits: Limits = ()) -> Reading | None:
    """What `measure` gives, or None if it refuses."""
    with suppress(ValueError):
        return measure(text, unit, per_amount, limits)
    return None


def suggestion(reading: Reading, unit: str, factor: float = 1, power: int = 1) -> str:
    """`factor` times `reading` to the `power` 1 or -1, in `unit`, as a text that can be typed."""
    centre, *ends = (rounded(factor * value**power, 3) for value in (reading, *reading.ends))
    error = rounded(centre * reading.error / reading, 2)
    return repr(Reading(centre, unit, tuple(sorted(ends)), error).text)


def _ends(errors: re.Match[str]) -> str:
    """200 +50/-30 as "170 to 250"."""
    low, high = sorted(float(errors[1]) + float(errors[i].replace(" ", "")) for i in (3, 4))
    return f"{low:g} {errors[2]} to {high:g} "


def _advice(text: str, unit: str, per_amount: bool) -> str:
    """What `text` is and what to write in its place, if that can be worked out. Else ""."""
    for pattern, replacement, advice in REWRITINGS:
        if found := fits(re.sub(pattern, replacement or _ends, text), unit, per_amount):
            return f"{advice} {suggestion(found, unit)}"
    if unit == "1/um^2" and (count := fits(PER_CELL.sub("/um^2", text), unit)):
        example = f"if that is {CELL_AREA} um^2, it gives {suggestion(count, unit, 1 / CELL_AREA)}"
        return f"counts a whole cell. Divide by the cell's area: {example}"
    for wanted, other, factor, power, advice in OTHER_KINDS:
        # A rate constant may be given for a solution, but a diffusion constant may not.
        applies = wanted == unit and (per_amount or unit != "um^2/s")
        if applies and not re.search(STROKE, text) and (found := fits(text, other, per_amount)):
            return advice.format(suggestion(found, unit, factor, power))
    return ""


def as_text(value: object) -> str:
    """A text, a number, a reading or a pint quantity as text. A pair of them is a range."""
    if isinstance(value, Reading):
        return value.text
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        return f"{as_text(value.magnitude)} {value.units:D}".removesuffix(" dimensionless")
    if hasattr(value, "nominal_value") and hasattr(value, "std_dev"):  # Its own text is rounded.
        return Reading(value.nominal_value, error=value.std_dev).text
    items = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(items, list | tuple) and len(items) == 2:
        return " to ".join(map(as_text, items))
    return str(value)


def magnitude(name: str, value: object, unit: str, limits: Limits = ()) -> Reading:
    """A quantity in a given unit. Unlike `quantities.read`, this takes a value of any size.

    Parameters
    ----------
    name : str
        What an error calls it.
    value : str, pint quantity, Reading or pair
        Such as "0.5 um^2/s".
    unit : str
        Such as "nm", or "" for a pure number.
    limits : tuple of float, optional
        Which of 0 and inf it may be.

    Returns
    -------
    Reading
        In `unit`, and positive unless `limits` allows 0.
    """
    text, per_amount = as_text(value), unit == "um^2/s" and "diff" not in name
    try:
        return measure(text, unit, per_amount, limits)
    except ValueError as cause:
        advice = _advice(plain(text[:MOST_CHARACTERS]), unit, per_amount)
        examples = [Reading(2, unit).text, Reading(2, unit, ends=(1, 3)).text]
        wanted = "with a unit, such as {!r} or {!r}".format(*examples) if unit else "without a unit"
        number = "0 or a positive number" if 0 in limits else "a positive number"
        message = f"{name} must be {number} {wanted}; {value!r:.80} {advice or cause}"
        raise ValueError(message) from None
