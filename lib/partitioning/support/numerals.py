"""Numbers as text: read as people type or paste them, and rounded as they are written."""

import math
import re
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from .files import toml_beside

_QUOTES = "\"'“”„‟‘’‚‛«»‹›`"
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
_LOOKALIKES = dict.fromkeys(map(ord, "−–—‐‑‒"), "-") | {ord("⁄"): "/"}
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u2060\ufeff"))

_PLAIN = r"(?:[1-9]\d{0,2}(?:[ '’_]\d{3})+(?!\d)|\d+(?:_\d+)*|(?=\.\d))(?P<point>\.\d*)?"
_TIMES = r" ?(?:[×xX*·⋅∙]|\\times|\\cdot) ?"
_SIGNED = r"[-+]?(?:\d*\.\d+(?!\d| ?±)|\d+)"  # In 10^-0.4 ± 0.1, the error may be the exponent's.
_POWER = rf" ?(?:\^|\*\*) ?(?:{_SIGNED}|\({_SIGNED}\)|\{{{_SIGNED}\}})"
_INFINITY = r"\+?(?i:\.?inf(?:inity|inite)?\.?|∞)"  # YAML spells it with a point.
_SCALES = [
    r"(?P<e> ?[eE][-+]?\d+)",
    # Pasting from a PDF drops the raising of an exponent, but its sign still marks it.
    rf"{_TIMES}10(?P<power>{_POWER}| ?[-+]\d+)",
    r" ?/ ?(?P<divisor>\d+\.?\d*)(?! ?[eE^*×x\d.])",
    r"(?(point)(?!)| (?P<part>[1-8])/(?P<parts>[2-9]))",  # 1 1/2, but not 1.5 1/2
]
_ROUGHLY = r"(?:(?:[~∼≈]|about|approx\.?|ca\.?) ?)?"
_FINITE = rf"10(?P<bare>{_POWER})|(?P<digits>[-+]?{_PLAIN})(?:{'|'.join(_SCALES)})?"
_NUMBER = re.compile(rf"{_ROUGHLY}(?:(?P<infinity>{_INFINITY})|{_FINITE})(?![\d.])", re.ASCII)
_RESPELLINGS = toml_beside(__file__)["respellings"]
_CONCISE = re.compile(r"^(\d+\.?(\d*)) ?\((\d+\.?\d*)\)")  # 5.4(3)
_BRACKETED = re.compile(r"[(\[] ?([^()]*?) ?[)\]](?! ?(?:[\d.^]|\*\*|-\d))(.*)")  # with no power
# A dash that follows ^ or a bracket is the sign of a power.
_JOINT = re.compile(r"(?i)(±|(?<![a-z])to|[~∼]|(?<![\^({*])-) ?(?=[-~∼≈]? ?\.?\d)")


class OddValueWarning(UserWarning):
    """A value was taken as it stands, but may not be what was meant."""


class Notation(NamedTuple):
    """A number and its unit, and perhaps a second: a range's end ("to", "-") or an error ("±")."""

    first: float
    unit: str
    joint: str = ""
    second: float = 0
    second_unit: str = ""


def plain(text: str) -> str:
    """`text` with one kind of space and of minus, ^ before each raised number, and no quotes."""
    text = re.sub(f"[{_SUPERSCRIPTS}]+", r"^\g<0>", text.translate(_INVISIBLE))
    text = re.sub(r"(?<=\d)(\s\s+|[\t\n])(?=\d{3})", "; ", text)  # Too wide to mark thousands.
    text = re.sub("[¼-¾⅐-⅞]", r" \g<0>", text)  # Normalising alone would turn 1½ into 11/2.
    text = " ".join(unicodedata.normalize("NFKC", text).translate(_LOOKALIKES).split())
    return text[1:-1].strip() if re.fullmatch(f"[{_QUOTES}].*[{_QUOTES}]", text) else text


def with_commas(text: str) -> str:
    """A list as NumPy and MATLAB print it, such as [10 100], with commas between its numbers.

    In [10 000] the space marks thousands, since no number starts with two such digits.
    """
    gaps = r"(?<=[\d.])( ?; ?| (?!0\d))(?=[-+]?\.?\d(?!/))"
    listed = r"^[(\[](?:(?![,±~∼→]|\+ ?/? ?-|\bto\b|\.\.|[\d.] ?-).)*?[)\]]"
    return re.sub(listed, lambda found: re.sub(gaps, ", ", found[0]), plain(text))


def _match(text: str) -> re.Match[str]:
    if not (found := _NUMBER.match(text)):
        raise ValueError("is not a number")
    if re.match(rf"{_TIMES}10", text[found.end() :]):
        raise ValueError("has lost its exponent. Write a power of ten as in 1.2e5 or 1.2 x 10^5")
    if found["divisor"] and not float(found["divisor"]):
        raise ValueError("divides by zero")
    return found


def _exponent(found: re.Match[str]) -> str:
    return re.sub(r"[^-\d.]", "", found["bare"] or found["power"] or found["e"] or "")


def _value(found: re.Match[str], exponent: str | None = None) -> float:
    """The number, with its own power of ten or with `exponent`."""
    if found["infinity"]:
        return math.inf
    digits = re.sub("[ '’_]", "", found["digits"] or "1")
    decades, part = divmod(float(exponent or _exponent(found) or 0), 1)
    value = float(f"{digits}e{decades:.0f}") * 10**part
    fraction = int(found["part"]) / int(found["parts"]) if found["part"] else 0
    return value / float(found["divisor"] or 1) + (-fraction if digits[0] == "-" else fraction)


def _first_of_two(first: re.Match[str], joint: str, second: re.Match[str]) -> float:
    """The first number, to which the power of ten of the second may belong, as in 1-5 × 10⁻⁹."""
    alone, other = _value(first), _value(second)
    if _exponent(first) or not (second["e"] or second["power"]):
        return alone
    shared = _value(first, _exponent(second))
    # A range rises, and an error is smaller than its value.
    fits_alone, fits_shared = (x > other if joint == "±" else x < other for x in (alone, shared))
    if second["e"] and joint == "±" and fits_alone and fits_shared and alone != shared:
        raise ValueError(
            f"may be {alone:g} or {shared:g}, give or take {other:g}. Give each number its own "
            "exponent, or put both in brackets, as in (1.2 ± 0.3)e-9"
        )
    return shared if fits_shared and (second["power"] or not fits_alone) else alone


def _spelled_out(concise: re.Match[str]) -> str:
    """5.4(3) as (5.4e0 ± 3e-1): an error in brackets counts in the last digits."""
    value, decimals, error = concise.groups()
    return f"({value}e0 ± {error}e-{0 if '.' in error else len(decimals)})"


def notations(text: str) -> Iterator[Notation]:
    """Each way to read `text` as one or two numbers with units, the single number first.

    Only the units can tell which is meant: "10 ms-1 s" is a range, and "10 ms-1" is a rate.
    A ValueError gives the cause if there is no way.
    """
    text = with_commas(text)
    for pattern, replacement in _RESPELLINGS:
        text = re.sub(pattern, replacement, text)
    text, scale = _CONCISE.sub(_spelled_out, text), 1.0
    if re.search(r"\d,\d|^,\d|\d\.\d{3}\.\d{3}", text):
        raise ValueError("has a decimal comma or marks thousands. Use a point for decimals only")
    if re.search(r"[\d.][,;] \.?\d", text):
        raise ValueError("lists several numbers. Give one, or a range with 'to' between its ends")
    if bracketed := _BRACKETED.fullmatch(text):
        after = _match(f"1{bracketed[2]}")
        text, scale = f"{bracketed[1]} {after.string[after.end() :].strip()}", _value(after)
    first = _match(text)
    rest = text[first.end() :].strip()
    yield Notation(scale * _value(first), rest)
    for found in _JOINT.finditer(rest):
        joint = found[1] if found[1] in "±-" else "to"
        second = _match(rest[found.end() :])
        unit, last_unit = rest[: found.start()].strip(), second.string[second.end() :].strip()
        value = _value(first) if unit else _first_of_two(first, joint, second)
        other = _value(second) * (1 if joint == "±" and last_unit.startswith("%") else scale)
        if joint != "-" or last_unit or not unit:  # In "0.5 s-1", the 1 ends no range.
            yield Notation(scale * value, unit, joint, other, last_unit)


def split_number(text: str, name: str = "") -> tuple[float, str]:
    """The number that `text` starts with, and the rest, where only one number is of use.

    An error, as in "0.5 ± 0.1", is left out with a warning about `name`. A ValueError gives the
    cause if there is no such number.
    """
    single, *pairs = notations(text)
    value, unit, joint, error, rest = pairs[0] if pairs and pairs[0].unit in ("", "%") else single
    if joint in ("to", "-"):
        raise ValueError("reads as a range. Give one value, and write a power of ten as 1e-9")
    if rest.startswith("%") and not unit and (error < value or value > 1):
        raise ValueError(f"may be {value:g} or {value:g}%. Leave out its error")
    if joint:
        warnings.warn(f"{name or text}: the ± is left out.", OddValueWarning, stacklevel=2)
    return value, unit + rest.removeprefix("%").strip()


def read_number(text: str, name: str = "") -> float:
    """The number that is all of `text`, which may be in percent. See `split_number`."""
    with suppress(ValueError):
        return float(text)
    value, rest = split_number(text, name)
    if rest not in ("", "%"):
        raise ValueError("is not a number")
    return value / 100 if rest else value


def warn_of_thousands(name: str, text: str) -> None:
    """Say how a number such as 30.000 in `text` was read, since much of Europe means 30000.

    Only a density is likely to have thousands that do not end in 0, such as 1.234.
    """
    last = r"\d" if "density" in name else "0"
    if found := re.search(rf"(?<![\d.])[1-9]\d{{0,2}}\.\d\d{last}(?![\d.(eE]| ?[×x*%])", text):
        taken = f"{name}: {found[0]} was read as {float(found[0]):g}"
        message = f"{taken}. If the point marks thousands, write {found[0].replace('.', '')}."
        warnings.warn(message, OddValueWarning, stacklevel=2)


def with_error(value: float, error: float, places: int = 2) -> str:
    """Such as "0.23 ± 0.01", with this many decimal `places`. The `error` is rounded up."""
    error = math.ceil(round(10**places * error, 6)) / 10**places
    return f"{value:z.{places}f} ± {error:.{places}f}"


def rounded(value: float, digits: int = 10) -> float:
    """`value` to `digits` significant digits.

    Stored runs are found by their exact parameters, whose last bits vary between processors.
    """
    return float(f"{value:.{digits}g}")
