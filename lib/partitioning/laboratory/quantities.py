"""What can be stated of a membrane, and the sizes that each quantity can have."""

import re
import warnings
from typing import NamedTuple

from ..support import checks
from ..support.files import toml_beside
from ..support.numerals import OddValueWarning, plain, warn_of_thousands
from .reading import Reading
from .units import ISLANDS, LOWERED_POWER, as_text, fits, magnitude


class Field(NamedTuple):
    """One quantity of a `LabSystem`.

    Attributes
    ----------
    unit : str
        That of its readings and ranges; "" for a pure number.
    usual : [float, float]
        Any known membrane lies well inside. Outside, `read` warns.
    possible : [float, float]
        Outside, nothing can exist, and `read` refuses.
    limits : list of float
        Which of 0 and inf it takes besides.
    meaning : str
        A few plain words, for a message or a form.
    required : bool
        Whether every system must state it.
    """

    unit: str
    usual: list[float]
    possible: list[float]
    limits: list[float]
    meaning: str
    required: bool


def _field(kind: str, meaning: str, required: bool = False) -> Field:
    return Field(**_FILE["kinds"][kind], meaning=meaning, required=required)


_FILE = toml_beside(__file__)
FIELDS = {name: _field(**entry) for name, entry in _FILE["fields"].items()}

# Slips of the pen: a pattern, what was meant, and how to say so.
SLIPS = [
    (r"(?<![A-Za-z])[Mm]ols?\b\.?", "molecules", "mol is 6e23 molecules"),
    (r"(?<![\d.^-])10([1-9]\d?)(?![\d.])", r"1e\1", "pasting can lower an exponent"),
    (r"^[^%]*\d$", r"\g<0>%", "without a % sign, 1 is 100%"),
    (LOWERED_POWER, r"1e-\1", "this may be a power of ten or a range, which takes 'to'"),
]
# Meaning another length is a slip too, but one that a program may have made on purpose.
METRE, METRES = re.compile(r"(?<![A-Za-zμ])[a-zμ]?m(?![a-z])"), ("um", "nm", "cm")
NO_SHARE = (
    "A species that ignores the islands has a stay of 0, as its residence time, and no share. One "
    "that is kept out of them has a small share, such as '0.1%'."
)


def _outside(reading: Reading, span: list[float]) -> str:
    """Such as "is 6e+25 /um^2, above 2e+07", or "" inside `span`. Of a ±, the centre counts."""
    for value in reading.ends or [reading]:
        if not span[0] <= value <= span[1]:
            side = f"below {span[0]:g}" if value < span[0] else f"above {span[1]:g}"
            amount = f"{value:.4g} {reading.unit.removeprefix('1')}".strip()
            return f"{'reaches' if reading.ends else 'is'} {amount}, {side}"
    return ""


def _is_usual(field: Field, text: str) -> bool:
    return (reading := fits(text, field.unit)) is not None and not _outside(reading, field.usual)


def _check_size(name: str, text: str, reading: Reading) -> None:
    """Refuse what cannot exist or what a slip explains, and warn of anything else that is odd."""
    field, start = FIELDS[name], f"{name}: {reading.given!r:.80}"
    if not (odd := _outside(reading, field.usual)):
        return
    for pattern, meant, cause in SLIPS:
        if not reading.window and _is_usual(field, mended := re.sub(pattern, meant, text)):
            raise ValueError(f"{start} {odd}. Did you mean {mended!r}? Note that {cause}.")
    guesses = [guess for metre in METRES if _is_usual(field, guess := METRE.sub(metre, text))]
    advice = f"Did you mean {guesses[0]!r}?" if guesses else "Check its unit and its power of ten."
    if beyond := _outside(reading, field.possible):
        raise ValueError(f"{start} {beyond}, which no membrane can have. {advice}")
    message = f"{start} {odd}, which is odd for a membrane. It is used as it stands. {advice}"
    warnings.warn(message, OddValueWarning, stacklevel=3)


def read(name: str, value: object) -> Reading:
    """A quantity as it was given, in its field's unit and checked for its size.

    Parameters
    ----------
    name : str
        A key of `FIELDS`.
    value : str, pint quantity, Reading, number or pair
        With its unit, unless the field has none. It may be a range, as "100 to 300 nm" or a pair,
        or have an error, as "200 ± 50 nm". A reading in the field's unit comes back as it is.

    Returns
    -------
    Reading
        The central value, with its uncertainty.

    Raises
    ------
    ValueError
        If it cannot be read, or cannot exist. What is merely odd gives an `OddValueWarning`.

    Examples
    --------
    >>> stay = read("residence_time", "10 ms to 1 s")
    >>> stay, stay.low, stay.high, stay.unit
    (0.1, 0.01, 1.0, 's')
    >>> read("compartment_size", "0.2 µm ± 25%").text
    '200 ± 50 nm'
    """
    checks.one_of("name", name, FIELDS)
    field, window = FIELDS[name], name == "doses"
    if isinstance(value, Reading) and (value.unit, value.window) == (field.unit, window):
        return value
    text = plain(given := as_text(value).strip())
    if name.endswith("_share") and fits(text, "", limits=(0,)) == 0:
        raise ValueError(f"{name} must be above 0; got {given!r:.80}. {NO_SHARE}")
    reading = magnitude(name, value, field.unit, field.limits)
    reading.given = given
    reading.window = window
    checks.require(reading.ends or not window, name, "a range, such as '0.001 to 0.1'", given)
    if reading not in field.limits:
        _check_size(name, text, reading)
    if name.endswith("or_density") and re.search(ISLANDS, text, re.IGNORECASE):
        warnings.warn(f"{name}: {given!r:.80} is read as molecules.", OddValueWarning, stacklevel=2)
    warn_of_thousands(name, text)
    return reading


def certain(name: str, value: float) -> Reading:
    """A computed value, such as a draw, as a reading. It never warns.

    Parameters
    ----------
    name : str
        A key of `FIELDS`.
    value : float
        In the field's unit. A ValueError says so if no membrane can have it.

    Returns
    -------
    Reading
        Without uncertainty.
    """
    field = FIELDS[name]
    reading = Reading(value, field.unit)
    if value not in field.limits and (beyond := _outside(reading, field.possible)):
        raise ValueError(f"{name} {beyond}, which no membrane can have")
    return reading
