"""Membranes that fit what is known, and their gains.

The unknowns are drawn at Sobol points, which fill their ranges more evenly than chance does. Each
draw is simulated with and without barriers, and one record on disk holds all their gains.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..simulation import store
from ..support.checks import Floats
from ..support.numerals import rounded
from .comparison import Comparison, compare, jobs_of
from .description import ContradictionError, Description
from .quantities import certain
from .results import Outcome
from .study import BUDGETS, WITH, Study

# Raise this with any change to the draws. Older spreads are then not reused.
VERSION = 2
SEEDS = 1024  # that one spread may give to its draws
TOO_LARGE = "which were too large to simulate"


def _sobol(unknowns: int, count: int, seed: int) -> Floats:
    """Points that fill the unit cube evenly, each in the middle of its own slice of every axis."""
    from scipy.stats import qmc  # slow to import, and only a spread needs it

    points = qmc.Sobol(unknowns, seed=seed).random(count)
    return (np.floor(points * count) + 0.5) / count


def _system(central: Description, values: dict[str, float]) -> Description | str:
    """The `central` system with these `values`, or why there is none."""
    drawn: Any = {}
    for name, value in values.items():
        try:
            drawn[name] = certain(name, rounded(value, 5))
        except ValueError:
            return f"whose {name} cannot be"
    try:
        return replace(central, **drawn)
    except ContradictionError as error:
        blamed = " or ".join(name for name in error.fields if name in values)
        return f"whose {blamed} cannot be, with the rest"


def draw(central: Study, count: int) -> tuple[Floats, list[Description | str]]:
    """The unknowns' values in `count` draws, and for each its system or why there is none."""
    unknowns = central.system.uncertain
    cube = _sobol(len(unknowns), count, central.seed)
    columns = [reading.at(u) for reading, u in zip(unknowns.values(), cube.T, strict=True)]
    values = np.transpose(columns)
    return values, [_system(central.system, dict(zip(unknowns, x, strict=True))) for x in values]


def simulate(central: Study, systems: list[Any], progress: bool) -> list[Outcome | str]:
    """For each of the `systems` from `draw`, its gain or why there is none."""
    share = max(BUDGETS[0], rounded(central.cpu_seconds / len(systems), 3))
    # Each draw has its own seed, so that its noise is its own.
    studies = {
        i: replace(central, system=system, cpu_seconds=share, seed=central.seed * SEEDS + i)
        for i, system in enumerate(systems)
        if not isinstance(system, str)
    }
    entry = None
    if description := central.measurement(WITH).describe():
        description |= {"draws": VERSION, "count": len(systems), "given": repr(central.system)}
        entry = store.Entry("spread", description, store.cache_folder())
    if entry and (stored := entry.find()):
        return [each if isinstance(each, str) else Outcome(*each) for each in stored]

    unfinished = store.cache_folder() / "unfinished"
    found = compare(list(studies.values()), progress=progress, folder=unfinished)
    results = list(systems)
    for i, each in zip(studies, found, strict=True):
        results[i] = each.outcome if isinstance(each, Comparison) else TOO_LARGE
    # The finished draws go only once the record that replaces them is safe.
    if entry and entry.save(results):
        parts = (job.entry(unfinished) for each in studies.values() for job in jobs_of(each))
        with suppress(OSError):  # Another spread may be unfinished.
            for part in filter(None, parts):
                part.path.unlink(missing_ok=True)
            unfinished.rmdir()
    return results
