"""The gains that a verdict is set beside: what it would be if what was left unsaid were otherwise.

Each is the same study with one thing changed, and all are simulated in one step.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from .comparison import Comparison, compare
from .quantities import certain
from .results import DoseScan, SideGains
from .sampling.signals import Signals
from .study import BUDGETS, ERROR, Study

WEAK = (0.001, 0.1)  # doses that activate up to a tenth of the receptors
VARIATION = 0.25  # assumed: a usual spread of a protein's number between cells
CENTRES = 10.0 ** np.arange(-3, 2)  # of the hundredfold ranges of doses that are tried
SIDE_ERROR = 1.5  # times the gain's error, for the gains that are only set beside it
SIDE_WORK = 0.25  # times its cpu_seconds


def _alternatives(study: Study) -> dict[str, dict[str, Any]]:
    """For each thing that `study` leaves unsaid, the fields of a study that says otherwise."""
    system: Any = study.system
    changes: dict[str, dict[str, Any]] = {}
    if study.signals == Signals.everything():
        changes[f"doses are weak ({WEAK[0]} to {WEAK[1]})"] = {"signals": Signals.doses(*WEAK)}
    if system.readout_time is None:
        lifetime = certain("readout_time", 1 / system.effector_deactivation)
        averaging = replace(system, readout_time=lifetime)
        changes["cells average for one effector lifetime"] = {"system": averaging}
    if system.receptor_variation is None and system.effector_variation is None:
        varied = replace(system, receptor_variation=VARIATION, effector_variation=VARIATION)
        for readout in ("count", "fraction"):
            name = f"cells differ by {VARIATION:.0%} and read the {readout}"
            changes[name] = {"system": replace(varied, readout=readout)}
    for word, factor in [("half", 0.5), ("twice", 2)]:
        with suppress(ValueError):  # That size cannot exist.
            scaled = system.scaled(compartment_size=factor)
            changes[f"compartments are {word} the size"] = {"system": scaled}
    return changes


def find_side_gains(study: Study, progress: bool) -> SideGains:
    """Simulate the side gains of `study`, with a bar if `progress`."""
    beside = replace(
        study,
        error=min(1, SIDE_ERROR * max(study.error, ERROR)),
        cpu_seconds=max(BUDGETS[0], SIDE_WORK * study.cpu_seconds),
        asked_route=None,
    )
    instead = {name: replace(beside, **fields) for name, fields in _alternatives(study).items()}
    by_dose = {x: replace(beside, signals=Signals.doses(x / 10, x * 10)) for x in CENTRES}
    concentrated = replace(beside, only_concentrates=True)
    studies = [*instead.values(), *by_dose.values()]
    if study.membrane.zones.size > 1 and study.is_simulated:
        studies.append(concentrated)
    found = compare(studies, progress=progress)
    outcomes = {each.study: each.outcome for each in found if isinstance(each, Comparison)}
    points = [(dose, *outcomes[each]) for dose, each in by_dose.items() if each in outcomes]
    return SideGains(
        instead={name: outcomes.get(each) for name, each in instead.items()},
        concentrating=outcomes.get(concentrated),
        by_dose=DoseScan(*np.reshape(points, (-1, 3)).T),
    )
