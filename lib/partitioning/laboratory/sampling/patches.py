"""The smallest patch that behaves like a whole membrane, and how many effectors measure it best.

An effector only feels the receptors that it meets, so its activity does not depend on the size of a
large membrane. What a small patch gets wrong is that its totals are fixed, and that a molecule soon
meets the same partners again. Pairs predict both.
"""

import math

import numpy as np

from ...hopping.run import MOST_CELLS
from ..membranes import pairs
from ..membranes.membrane import Membrane
from .dose_range import Design, Span

# A range of doses that holds a share w of all may be 1/√w times as far off as these two.
SMALLNESS = 0.005  # the share by which its patch's odds may differ from the whole membrane's
SLOW_NOISE = 0.015  # the share of an average's variance that its patch may lack
LEAST_RECEPTORS = 64  # in a patch, since a fixed number of them shifts the odds by one part in it
LINEAR = 0.25  # odds below which a patch is made no smaller
LEAST_ACTIVE = 4  # receptors in a patch, and effectors, so that few draws are wasted on none
LEAST_EFFECTORS = 16
MOST_EFFECTORS = 20_000  # in a patch, so that a draw backward in time stays near a millisecond
MOST_AVERAGED = 2000  # effectors in a patch, unless they compete


def _placement_noise(patch: Membrane, odds: float, readout_time: float) -> float:
    """The variance that the receptors' placement gives an average, over that of its flicker.

    An effector's company changes as slowly as pairs part, so little of this is averaged away.
    """
    memory = readout_time + 1 / (patch.gamma * (1 + odds))
    together = patch.zones @ patch.together(None, np.array([1 / memory])) / patch.zones.sum() ** 2
    return float(2 * patch.gamma * odds / (1 + odds) * together[0] * patch.area / patch.M)


def patch_for(membrane: Membrane, span: Span, readout_time: float) -> Membrane:
    """The smallest part of `membrane` that behaves like the whole, for the doses of `span`."""
    tolerance, odds = span.tolerance(SMALLNESS), pairs.odds(membrane, span.grid)
    whole = pairs.odds_given(membrane, span.grid, odds)
    # While few effectors are active, the receptors' effects add up, and their number matters less.
    least = LEAST_RECEPTORS * min(1, max(LINEAR, whole[-1]))
    receptors = max(least, LEAST_ACTIVE / span.grid[-1])
    if membrane.has_barriers:
        receptors = min(receptors, max(least, membrane.size * MOST_CELLS / 10))
        # A fixed total lowers the share exp(-s) of empty compartments by s²/2M of itself. That
        # matters as far as they hold the idle effectors.
        empty = min(1, math.exp(-membrane.size) * (1 + whole[-1]))
        receptors = max(receptors, empty * membrane.size**2 / 2 / tolerance)
    if membrane.ceiling:  # Effectors that compete must keep their true ratio to the receptors.
        effectors = membrane.ceiling.effector_density * membrane.area
        receptors = max(receptors, LEAST_EFFECTORS * membrane.M / effectors)

    def is_too_small(part: Membrane) -> bool:
        if abs(pairs.odds_given(part, span.grid, odds) / whole - 1).max() > tolerance:
            return True
        if not readout_time:
            return False
        true, found = (_placement_noise(x, odds.mean(), readout_time) for x in (membrane, part))
        return abs(true - found) > (1 + true) * span.tolerance(SLOW_NOISE)

    while is_too_small(membrane.part(receptors)):
        receptors *= 1.5
    return membrane.part(receptors * membrane.unevenness)


def effectors_for(patch: Membrane, span: Span, N: int, share: float, readout_time: float) -> int:
    """How many effectors measure `patch` best, if it has this `share` of a membrane with `N`.

    Without a ceiling they do not disturb each other, so any number has the same curves.
    """
    if patch.ceiling:
        return max(1, round(N * share))
    odds = pairs.odds(patch, span.grid)
    # More than the patch's own, or than make the receptors' noise the larger part, add little.
    useful = min(N * share, 2 / pairs.correlation(patch, span.grid, odds).max())
    if readout_time:
        return round(min(MOST_AVERAGED, max(LEAST_EFFECTORS, useful)))
    # A draw backward in time knows an effector that reacts soon far better than its state tells.
    useful = max(useful * 2 / (2 + odds[0]), min(N, LEAST_ACTIVE / odds[0]))
    as_costly = patch.M * span.grid[-1] / 2  # as the receptors
    return round(min(MOST_EFFECTORS, max(LEAST_EFFECTORS, useful, as_costly)))


def design_in_patch(membrane: Membrane, N: int, span: Span, readout_time: float) -> Design:
    """The patch and the effectors that measure the moments of `membrane`, which has `N` of them."""
    patch = patch_for(membrane, span, readout_time)
    effectors = effectors_for(patch, span, N, patch.M / membrane.M, readout_time)
    return Design(span, patch, effectors, np.zeros(0), membrane.M)
