"""Why a membrane gains what it does, and how that was found, in words.

Barriers gain by making a saturated response graded, and lose by leaving effectors out of reach. How
active the effectors are at the middle dose tells which of the two is at work.
"""

import math
from dataclasses import replace

import numpy as np

from ..support.numerals import rounded
from .comparison import Comparison
from .description import duration
from .membranes import pairs
from .study import Study
from .words import FAST_TURNOVER, needed_turnover, roughly

GRADED = 2  # odds of being active at the middle dose. Near them, a response carries the most.
# Receptors in a compartment, from which on sealing it does little. At the paper's rates,
# `WholeCell().gain(size=10, N=10**4)` is 0.19 bits, against 0.33 for a size of 3.
CROWDED = 10
AVERAGED = 0.3  # effector lifetimes: an average this long takes most of a mesh's gain (notebook 11)
ROUNDING = 0.05  # the share by which a count may be rounded without a word


def _no_barrier(study: Study) -> str:
    system = study.system
    if system.island_density or not any(system._stays):
        return "both species ignore them."
    if study.membrane.compartments == 1:
        return f"one compartment is about as large as the patch of {study.effectors:,} effectors."
    i = int(np.argmax(np.multiply(system._stays, system._diffusion)))
    return (
        f"free diffusion alone keeps a molecule in a compartment for about "
        f"{duration(system._area / (4 * system._diffusion[i]))}, so a stay of "
        f"{duration(system._stays[i])} means that nothing is in its way."
    )


def _odds(found: Comparison) -> list[float]:
    """Of being active at the middle dose: with barriers, without, and predicted if sealed."""
    study = found.study
    q = np.array([max(study.signals.point(0.5), 1e-12)])
    sealed = replace(study.membrane, stays=(math.inf, math.inf))
    odds = [float(pairs.odds(each, q)[0]) for each in (study.membrane, study.free, sealed)]
    for i, side in enumerate([found.with_barriers, found.without_barriers]):
        if side and study.is_simulated:
            order = np.argsort(side.q)
            active = float(np.interp(q[0], side.q[order], side.mean[order])) / side.N
            odds[i] = active / max(1 - active, 1e-12)
    return odds


def _islands(meetings: float) -> str:
    """The limit of islands in which pairs have this many times their `meetings` without them."""
    effect = "helps a weak response and harms a saturated one"
    if meetings < 1:
        effect = "harms a weak response and can ease a saturated one"
    return (
        f"islands make pairs meet {roughly(meetings)} times as often, which {effect}. They also "
        "leave the effectors in the sea with other receptors than those inside."
    )


def limit(found: Comparison) -> str:
    """The chief reason why the gain that was `found` is not larger."""
    study = found.study
    if study.route == "none":
        return _no_barrier(study)
    system, (actual, free, sealed) = study.system, _odds(found)
    activity = (
        f"At the middle dose, {actual / (1 + actual):.0%} of the effectors are active, against "
        f"{free / (1 + free):.0%} without barriers."
    )
    if study.membrane.zones.size > 1:
        return f"{_islands(study.membrane.zones.sum())} {activity}"
    if free < GRADED:
        return (
            "the coupling is weak for these doses. The response is graded even without barriers, "
            f"which can only keep receptors from effectors. {activity}"
        )
    if any(study.readout.sigmas):
        activity += " Differences between cells blur both responses."
    if study.readout.time * system.gamma >= AVERAGED and actual >= GRADED / 2:
        return (
            "the average removes the fast noise of a mixed membrane, but not the slow noise of "
            f"which molecules share a compartment. {activity}"
        )
    holds = f"a compartment holds {roughly(study.membrane.size)} receptors on average"
    if actual < GRADED / 2:
        return f"{holds}, so many effectors never meet an active one. {activity}"
    # On a scale of log odds, sealing would do more than the barriers have done so far.
    if study.membrane.size < CROWDED and actual / sealed > free / actual and actual > GRADED:
        i = int(np.argmin(system._stays))
        species = ["receptors", "effectors"][i] if len(set(system._stays)) > 1 else "molecules"
        leak = f"stay for only {duration(system._stays[i])}" if system._stays[i] else "ignore them"
        return (
            f"the barriers leak. The {species} {leak}, so an effector meets many receptors in its "
            f"active life of {duration(1 / system.effector_deactivation)}, and the response still "
            f"saturates. {activity}"
        )
    if actual > GRADED:
        return f"{holds}, so its own response saturates too. {activity}"
    return f"they ease the saturation, but some effectors then seldom meet a receptor. {activity}"


def reason(found: Comparison) -> str:
    """How the gain was `found`, what was rounded, and what it assumes."""
    study = found.study
    membrane, system = study.membrane, study.system
    counts = f"{membrane.M:,} receptors and {study.effectors:,} effectors"
    if study.route == "none":
        return "There is no barrier to take away, so the gain is exactly zero."
    if study.route == "slight":
        text = (
            "The barriers slow the reaction too little to simulate, so the gain is predicted from "
            "that. Its error is what such a change can do at most."
        )
    elif study.route == "drawn" and study.is_plain:
        text = f"All {counts} were simulated."
    elif study.drawn and not study.is_plain:
        text = f"The bits of {counts} follow from their moments, corrected by histograms."
    else:
        part = f"all receptors with {study.drawn:,} effectors" if study.drawn else "patches"
        text = f"Of {counts}, {part} were simulated, and the rest follows from their moments."
        if study.has_few_active and not study.drawn:
            text += " So few receptors are active at weak doses that this is less sure."
    if found.overrun:
        wanted = rounded(max(2, 1.5 * found.overrun) * study.cpu_seconds, 1)  # with a margin
        text += f" The work ran out; raise cpu_seconds to {wanted:g} to sharpen it."
    elif found.outcome.error > study.error:
        text += " The error includes what the choice of cells and bins may do, whatever the work."
    density = system.island_density or 1 / system._area
    for name, exact, whole in [
        ("receptors", system.receptor_density * membrane.area, membrane.M),
        ("compartments", density * membrane.area, membrane.compartments),
    ]:
        if abs(whole / exact - 1) > ROUNDING:
            text += f" The patch holds {exact:.2g} {name} on average, taken as {whole}."
    if 0 < (needed := needed_turnover(system)) <= FAST_TURNOVER:
        text += f" It assumes that one receptor can activate {roughly(needed)} effectors a second."
    return text
