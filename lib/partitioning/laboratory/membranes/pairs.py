"""What one receptor and one effector predict of a membrane, and so what coarser cells must mend.

A pair that has met tends to meet again, which is of no use to an effector that is already active.
So the reaction goes at K_eff, where 1/K_eff = 1/K + G, and G is the further time that the pair
spends in contact. Coarse cells have less of G, and make up for it with a smaller K.

The *odds* are those of an effector being active: its rate of activation over γ. The *decay* is the
rate at which a pair stops mattering, because the effector is activated or reset.
"""

from collections.abc import Hashable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...support.checks import Floats
from .membrane import Membrane

LEAST_IDLE = 1e-3  # of 1 - q. Closer to q = 1, the receptors' flicker has no weight.
RATES = 96  # in the table of G, which spans up to 25 powers of e
HALVINGS = 20  # find the log odds to 1e-5


@lru_cache(maxsize=256)
def _table(membrane: Membrane, grain: Hashable) -> tuple[Floats, Floats]:
    """The logarithm of each rate of decay, and G and the crowding there for each zone."""
    fastest = membrane.gamma + membrane.drive + 1 / LEAST_IDLE
    if ceiling := membrane.ceiling:
        fastest += ceiling.turnover_rate + membrane.rate_constant * ceiling.effector_density
    decay = np.geomspace(membrane.gamma, 3 * fastest, RATES)
    both = [membrane.together(grain, decay), membrane.crowding(grain, decay)]
    return np.log(decay), np.array(both)


def _forgetting(q: Floats, decay: Floats) -> Floats:
    """The rate at which a pair is lost, or its receptor's state is drawn anew."""
    return decay + 1 / np.maximum(1 - q, LEAST_IDLE)


def _while_active(membrane: Membrane, grain: Hashable, q: Floats, decay: Floats) -> Floats:
    """G for each zone and input. Only the time counts in which the receptor is active."""
    rates, (together, crowding) = _table(membrane, grain)
    lasting, fading = np.log(decay), np.log(_forgetting(q, decay))
    while_on = np.array([np.interp(lasting, rates, zone) for zone in together + crowding])
    flickering = np.array([np.interp(fading, rates, zone) for zone in together])
    return q * while_on + (1 - q) * flickering


def readiness(membrane: Membrane, q: Floats, decay: Floats) -> Floats:
    """The share of the active receptors that are ready, and not recovering from a reaction."""
    if not membrane.ceiling:
        return np.ones(q.size)
    rate, density = membrane.ceiling
    slowness = 1 / membrane.rate_constant + _while_active(membrane, None, q, decay)
    demand = membrane.zones @ (1 / slowness) * density * membrane.gamma / decay
    return rate / (rate + 1 + demand)  # The 1 is for receptors that have only just switched on.


def _delay(membrane: Membrane, grain: Hashable, q: Floats, decay: Floats) -> Floats:
    """G for each zone and input. With a ceiling, the receptor must also still be ready."""
    lasting = _while_active(membrane, grain, q, decay)
    if not membrane.ceiling:
        return lasting
    ready = readiness(membrane, q, decay)
    fading = _while_active(membrane, grain, q, decay + membrane.ceiling.turnover_rate / ready)
    return ready * lasting + (1 - ready) * fading


def odds_given(membrane: Membrane, q: Floats, odds: Floats) -> Floats:
    """βq with K_eff in place of K, if a pair is followed for as long as these `odds` imply."""
    decay = membrane.gamma * (1 + odds)
    slowness = 1 / membrane.rate_constant + _delay(membrane, None, q, decay)
    # In a small patch, the same few receptors are met wherever the effector goes.
    few = (1 - q) / (membrane.area * _forgetting(q, decay))
    constant = readiness(membrane, q, decay) / (1 / (membrane.zones @ (1 / slowness)) + few)
    return constant * q * membrane.M / (membrane.area * membrane.gamma)


def odds(membrane: Membrane, q: Floats) -> Floats:
    """The predicted odds that an effector is active at each `q`."""
    # The odds shorten the delay, and so depend on themselves.
    low = odds_given(membrane, q, 0 * q)
    high = q * membrane.drive / membrane.gamma
    for _ in range(HALVINGS):
        middle = np.sqrt(low * high)
        rises = odds_given(membrane, q, middle) > middle
        low, high = np.where(rises, middle, low), np.where(rises, high, middle)
    return np.sqrt(low * high)


def correlation(membrane: Membrane, q: Floats, odds: Floats) -> Floats:
    """That of two effectors in a mixed membrane with these `odds`, from the receptors' noise."""
    relaxation = membrane.gamma * (1 + odds) * (1 - q)
    return odds / (1 + odds) ** 2 * (1 - q) / (q * membrane.M) * relaxation / (relaxation + 1)


class Match(NamedTuple):
    """How cells must be run to have a membrane's predicted odds.

    Attributes
    ----------
    constants : shape (zones,)
        K in each zone, which is right for the largest input.
    q : shape (inputs,)
        The other inputs want a slightly different K. They are moved by that factor instead.
    timing : shape (inputs,)
        The relative error of K that may remain. Merging is exact if the returns that the cells lack
        are instant, and then the right K does not depend on how soon the effector reacts. So this
        is how much the right K changes if the effector reacts e times as soon.
    """

    constants: Floats
    q: Floats
    timing: Floats


def matched(membrane: Membrane, grain: Hashable, q: Floats, odds: Floats) -> Match:
    """The `Match` of `grain`, for the inputs `q` at which `membrane` has these `odds`."""
    top = q.argmax()
    slowness = 1 / membrane.rate_constant
    decay = membrane.gamma * (1 + odds)
    true, coarse = (_delay(membrane, each, q, decay) for each in (None, grain))
    sooner = [_delay(membrane, each, q, np.e * decay) for each in (None, grain)]
    # Cells that keep a pair together for longer than the membrane does can at most double K.
    own = np.maximum(slowness + (true - coarse)[:, [top]], slowness / 2)
    wanted = membrane.zones[:, None] / (slowness + true)
    found = membrane.zones[:, None] / (own + np.maximum(coarse, -own / 2))
    moved = wanted.sum(axis=0) / found.sum(axis=0)
    change = abs(true - coarse - (sooner[0] - sooner[1])) / own
    timing = np.average(change, axis=0, weights=wanted) + abs(np.log(moved[top]))
    return Match(1 / own[:, 0], np.minimum(q[top], q * moved / moved[top]), timing)
