"""Quantities as people type them."""

import re
import unicodedata
from functools import cache
from typing import Any

import pint

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


@cache
def _registry() -> Any:
    registry: Any = pint.UnitRegistry()
    # Pint's molecule is an amount of substance. Here it is something that is counted.
    registry.define("counted = 1")
    return registry


def magnitude(name: str, value: Any, unit: str) -> float:
    """`value`, a text such as "0.5 um^2/s" or a pint quantity, as a positive number of `unit`."""
    wanted = f"{name} must be a positive number with a unit, such as '2 {unit}'; got {value!r}"
    text = f"{value.magnitude} {value.units:D}" if isinstance(value, pint.Quantity) else str(value)
    if re.search(r"\d,\d", text):
        raise ValueError(f"{wanted}, with a decimal comma. Use a point, and no thousands mark.")
    found = re.fullmatch(rf"({NUMBER})\s*(.*)", text.strip())
    if not found:
        raise ValueError(wanted)
    if not found[2]:
        raise ValueError(f"{wanted}, which has no unit")
    try:
        converted = float(_registry().Quantity(float(found[1]), _spelling(found[2])).m_as(unit))
    except pint.DimensionalityError:
        raise ValueError(f"{wanted}, whose unit does not convert to {unit}") from None
    except Exception:  # Pint's parser raises many kinds of error.
        raise ValueError(f"{wanted}, whose unit {found[2]!r} is unknown") from None
    if not 1e-30 < converted < 1e30:
        raise ValueError(wanted)
    return converted


def _spelling(unit: str) -> str:
    """The unit in the form that pint reads."""
    unit = unicodedata.normalize("NFKC", unit).replace("−", "-").replace("μ", "u")
    unit = re.sub(r"(?<=[A-Za-z])(-?\d+)", r"^\1", unit)  # um2, s-1
    unit = re.sub(r"\b(molecules?|receptors?|effectors?)\b", "counted", unit)
    return re.sub(r"^(/|per\b)", "1/", unit)
