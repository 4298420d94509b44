"""Cells that differ in their numbers of receptors and of effectors.

The reader does not know which cell it is in, so the outputs of all cells are mixed. An effector's
activity is smooth in the logarithm of each number. So a few cells are simulated, and all others are
interpolated between them. Without a ceiling the number of effectors does not change their activity,
and is not simulated at all.

The mixture runs over *kinds* of cell, one standard deviation apart in each number. A kind's own
variance includes that of the cells between it and its neighbours, which makes the mixture smooth.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.special import expit

from ...support.checks import Floats
from ..membranes.membrane import Membrane, Pair
from .moments import Activity, Outputs

REACH = 3  # standard deviations on each side that the kinds cover
STEP = 1.0  # standard deviations between kinds
LEAST_APART = 0.4  # in ln(number): closer cells would leave the slope to the noise
WIDE = 0.3  # a standard deviation of ln(number) that needs five simulated cells, and not three
RARE = 2e-4  # the chance below which a kind is left out
COMPETING = 0.05  # of the variance of independent effectors: the least that competition leaves
MOST_TRIALS = 10**8  # beyond which the beta function loses its digits


class Readout(NamedTuple):
    """How a cell reads its effectors, and how cells differ. `LabSystem` explains each.

    `time` is in receptor lifetimes.
    """

    time: float = 0
    receptor_variation: float = 0
    effector_variation: float = 0
    is_fraction: bool = False

    @property
    def sigmas(self) -> Pair:
        """The standard deviations of the logarithms of both numbers."""
        variations = self.receptor_variation, self.effector_variation
        return tuple(math.sqrt(math.log1p(each**2)) for each in variations)

    def is_plain_for(self, membrane: Membrane) -> bool:
        """Whether identical cells read one instant, and `membrane` has no ceiling."""
        return self == Readout() and not membrane.ceiling


def _simulated(count: int, sigma: float) -> Floats:
    """The numbers to simulate around a mean `count`, ascending. One of them is `count` itself."""
    steps = 1.2 * np.arange(-2, 3) if sigma > WIDE else np.array([-1.7, 0, 1.7])
    apart = max(sigma, LEAST_APART / 1.7) * (sigma > 0)
    return np.unique(np.maximum(1, np.rint(count * np.exp(steps * apart))))


class _Axis(NamedTuple):
    """One number: its values between the kinds, as `factors` of its mean."""

    factors: Floats
    from_simulated: Floats  # (factors, simulated cells): the weights that interpolate
    into_kinds: Floats  # (kinds, factors): each kind is the mean of the two beside it
    chances: Floats  # of each kind


def _axis(count: int, sigma: float, simulated: Floats) -> _Axis:
    if not sigma:
        return _Axis(np.ones(1), np.ones((1, 1)), np.ones((1, 1)), np.ones(1))
    kinds = np.arange(-REACH, REACH + STEP / 2, STEP)
    between = sigma * np.append(kinds - STEP / 2, REACH + STEP / 2) - sigma**2 / 2
    weights = np.ones((between.size, 1))
    if simulated.size > 1:
        degree = min(2, simulated.size - 1)
        spline = make_interp_spline(np.log(simulated / count), np.eye(simulated.size), degree)
        weights = spline(between)
    shape = kinds.size, between.size
    chances = np.exp(-(kinds**2) / (2 - STEP**2 / 2))  # The rest of the variance is within kinds.
    pairs = (np.eye(*shape) + np.eye(*shape, k=1)) / 2
    return _Axis(np.exp(between), weights, pairs, chances / chances.sum())


@dataclass(frozen=True)
class Population:
    """Cells that have this `membrane` and `N` effectors on average, and this `readout`.

    `steps` is how many values the output of one effector is taken to have, besides 0. It is 1 at
    one instant. An average has more, since it is the mean of many.
    """

    membrane: Membrane
    N: int
    readout: Readout = Readout()
    steps: float = 1

    @cached_property
    def _numbers(self) -> tuple[Floats, Floats]:
        receptors, effectors = self.readout.sigmas
        competing = effectors if self.membrane.ceiling else 0
        return _simulated(self.membrane.M, receptors), _simulated(self.N, competing)

    @cached_property
    def _axes(self) -> list[_Axis]:
        return list(map(_axis, (self.membrane.M, self.N), self.readout.sigmas, self._numbers))

    def simulated(self) -> list[tuple[Membrane, int]]:
        """The membrane and the effectors of each cell that must be simulated."""
        cells = []
        for M in self._numbers[0]:
            for N in self._numbers[1]:
                if ceiling := self.membrane.ceiling:
                    density = ceiling.effector_density * (N / self.N)
                    ceiling = ceiling._replace(effector_density=float(density))
                cells.append((replace(self.membrane, M=int(M), ceiling=ceiling), int(N)))
        return cells

    def _everywhere(self, simulated: Activity) -> Activity:
        """From the curves of the `simulated` cells to those between the kinds: (cells, inputs)."""
        receptors, effectors = self._axes
        weights = np.kron(receptors.from_simulated, effectors.from_simulated)
        # A correlation falls as one over the receptors, so the product is what is smooth.
        known = np.repeat(self._numbers[0] / self.membrane.M, self._numbers[1].size)[:, None]
        wanted = np.repeat(receptors.factors, effectors.factors.size)[:, None]
        correlation = weights @ (simulated.correlation * known) / wanted
        own = np.minimum(1, np.exp(weights @ np.log(simulated.own)))
        return Activity(simulated.q, weights @ simulated.log_odds, correlation, own)

    @cached_property
    def _kinds(self) -> tuple[Any, Floats]:
        """The weights that average cells into kinds, and each kind's chance."""
        receptors, effectors = self._axes
        chances = np.kron(receptors.chances, effectors.chances)
        common = chances > RARE
        weights = np.kron(receptors.into_kinds, effectors.into_kinds)
        return weights[common], chances[common] / chances[common].sum()

    def share_active(self, simulated: Activity) -> Floats:
        """The mean over cells of the active share, from the curves of the `simulated` ones."""
        into_kinds, chances = self._kinds
        return chances @ into_kinds @ expit(self._everywhere(simulated).log_odds)

    @cached_property
    def largest(self) -> float:
        """The output, in effectors, that no cell exceeds."""
        if self.readout.is_fraction:
            return self.N
        return math.ceil(self.N * math.exp((REACH + 1.5) * self.readout.sigmas[1]))

    def outputs(self, simulated: Activity) -> Outputs:
        """What all cells read, from the curves of the `simulated` ones at some inputs."""
        receptors, effectors = self._axes
        N = self.N * np.tile(effectors.factors, receptors.factors.size)[:, None]
        least = COMPETING if self.membrane.ceiling else 1
        mean, variance = self._everywhere(simulated).mean_and_variance(N, least)
        trials = round(min(self.largest * self.steps, max(self.largest, MOST_TRIALS)))
        unit = trials / (N if self.readout.is_fraction else self.largest)
        mean, variance = mean * unit, variance * unit**2
        into_kinds, chances = self._kinds
        centre = into_kinds @ mean
        within = np.maximum(into_kinds @ mean**2 - centre**2, 0)
        is_plain = self.readout.is_plain_for(self.membrane)
        return Outputs(centre, into_kinds @ variance + within, chances, trials, is_plain)
