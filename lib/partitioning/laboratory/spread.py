"""The gain over all membranes that fit what is known.

A few dozen such membranes are simulated (draws.py). Their gains are noisy, so a surface is fitted
to them (surface.py), and read at many more. A membrane without barriers gains exactly nothing. That
needs no surface, and must not flatten it for the others.
"""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..support.checks import Floats, TooLargeError
from . import draws, surface, words
from .comparison import settle
from .results import ALLOWANCE, Outcome
from .study import ERRORS, WITH, Study
from .words import Answer, Worded

POINTS = (0.05, 0.5, 0.95)
DRAWS = (32, 64, 128)  # that are simulated, for one, two and more unknowns
MEMBRANES = 512  # at which the surface through the draws is read
LEAST_DRAWS = 8  # that can carry a surface
LEAST_ERROR = 0.005  # bits, for a predicted gain: it must not overrule its simulated neighbours
SHARP = (0.015, 0.15)  # A point is resolved to so many bits, or to this share of the spread.
ROUNDS = 3  # of draws at most, each to half the error of the last
BINS = 16  # of one unknown, over which the gain is averaged to find that unknown's part
DECIDES = 0.5  # of the variance


@dataclass(frozen=True, kw_only=True, repr=False)
class Spread(Worded):
    """The gain over the uncertain quantities of a system. `LabSystem.spread` makes one.

    Attributes
    ----------
    low, median, high : float
        The gain's 5%, 50% and 95% points, in bits.
    errors : (float, float, float)
        How well the simulations know these three, as standard errors.
    chance : float
        That the gain exceeds 0.02 bits.
    harm : float
        The chance that it is below -0.02 bits.
    matters : dict
        For each uncertain field, the share of the variance that knowing it would remove, largest
        first. What the shares leave comes from several fields together.
    values : dict
        For each uncertain field, its value in each simulated draw.
    bits : array
        The gain of each such draw, with the noise of its simulation.
    failed : dict
        For each cause, the number of draws that were left out for it.
    seed : int
        That of the draws and of their simulations.
    """

    low: float
    median: float
    high: float
    errors: tuple[float, ...]
    chance: float
    harm: float
    matters: dict[str, float]
    values: dict[str, Floats] = field(compare=False)
    bits: Floats = field(compare=False)
    failed: dict[str, int]
    seed: int
    _doses: str  # and the cells: all that the gains are for
    _ceiling: str  # a warning, or ""

    @property
    def is_resolved(self) -> bool:
        """Whether the simulations know the three points well, compared with their distance."""
        return max(self.errors) <= max(SHARP[0], SHARP[1] * (self.high - self.low))

    @property
    def is_wide(self) -> bool:
        """Whether the unknowns clearly move the gain."""
        return self.high - self.low > max(ALLOWANCE, 2 * max(self.errors))

    @property
    def verdict(self) -> str:
        """The answer in a few sentences."""
        if not self.matters:
            gain = f"the gain over {self._doses} is {self.low:z.2f} bits, with no spread"
            return words.sentences(self._ceiling, f"Nothing is uncertain, so {gain}.")
        harm = f" and do harm in {self.harm:.0%}" if round(self.harm, 2) else ""
        name, share = next(iter(self.matters.items()))
        role = f"The {name.replace('_', ' ')} {'decides' if share > DECIDES else 'matters most'}."
        noisy = f"The draws are too noisy to know these to better than {max(self.errors):.2f} bits."
        return words.sentences(
            self._ceiling,
            f"The compartments help in {self.chance:.0%} of the membranes that fit the "
            f"numbers{harm}. Over {self._doses}, nine in ten gain between {self.low:z.2f} and "
            f"{self.high:z.2f} bits.",
            role if self.is_wide else "No unknown clearly matters." * self.is_resolved,
            "" if self.is_resolved else noisy,
        )

    def answer(self) -> Answer:
        """Its words, in parts: the verdict, what to measure next, and the method."""
        if not self.matters:
            return Answer(self.verdict)
        lines = []
        if self.is_wide and len(self.matters) > 1:
            shares = ", ".join(f"{name} {share:.0%}" for name, share in self.matters.items())
            lines.append(f"What to measure next, by its share of the variance: {shares}.")
        elif self.is_wide:
            lines.append(f"What to measure next: {', '.join(self.matters)}, the only unknown.")
        if not self.is_resolved:
            lines.append("To sharpen it, lower error and raise cpu_seconds, or raise effort.")
        if self.failed:
            total = self.bits.size + sum(self.failed.values())
            failed = (f"{count} of {total} draws, {why}" for why, count in self.failed.items())
            lines.append(f"Left out: {'; '.join(failed)}.")
        errors = ", ".join(f"{max(error, 0.005):.2f}" for error in self.errors)
        method = (
            f"The median is {self.median:z.2f} bits. The 5%, 50% and 95% points have standard "
            f"errors of {errors} bits, from {self.bits.size} simulated membranes."
        )
        return Answer(self.verdict, lines, details=[f"{method} Seed {self.seed}."])


def _share(values: Floats, bits: Floats) -> float:
    """The part of the variance of `bits` that the means over bins of `values` have."""
    bins = np.argsort(np.argsort(values, kind="stable")) * BINS // values.size
    means = np.bincount(bins, bits) / np.maximum(1, np.bincount(bins))
    return round(float(means[bins].var() / bits.var()), 3) if bits.var() > 1e-12 else 0.0


def summarise(central: Study, gains: Floats, **found: Any) -> Spread:
    """The spread around `central` from likely `gains`, which have a row for each surface.

    `found` are the fields that do not follow from those.
    """
    points = np.quantile(gains, POINTS, axis=1)
    low, median, high = (round(float(each), 3) + 0.0 for each in points.mean(axis=1))
    return Spread(
        low=low,
        median=median,
        high=high,
        errors=tuple(round(float(each), 4) for each in points.std(axis=1)),
        chance=round(float(np.mean(gains > ALLOWANCE)), 3),
        harm=round(float(np.mean(gains < -ALLOWANCE)), 3),
        seed=central.seed,
        _doses=words.conditions(central.system, central.signals),
        _ceiling=words.turnover_warning(central.system),
        **found,
    )


def _coordinates(names: list[str], values: Floats) -> Floats:
    """Logarithms. A share counts by its odds, since near 1 what is left outside decides."""
    is_share = [name.endswith("_share") for name in names]
    return np.log(values / np.where(is_share, np.maximum(1 - values, 1e-3), 1))


def _one_round(central: Study, many: Floats, walled: Any, progress: bool) -> tuple[Spread, bool]:
    """The spread at the values `many`, of which the `walled` ones have barriers.

    Also whether most draws reached their error, so that a smaller one may be reached too.
    """
    names = list(central.system.uncertain)
    # A forward run and cells that differ each take far more work, so each halves the most draws.
    most = len(DRAWS) - central.measurement(WITH).is_forward - any(central.readout.sigmas)
    values, systems = draws.draw(central, DRAWS[min(len(names), most) - 1])
    results = draws.simulate(central, systems, progress)
    failed = Counter(each for each in results if isinstance(each, str))
    if len(results) - failed.total() < LEAST_DRAWS:
        [(why, count)] = failed.most_common(1)
        raise TooLargeError(
            f"Too few membranes fit {', '.join(names)}: of {len(results)} draws there are "
            f"{count} {why}. Narrow the ranges."
        )
    values = values[[isinstance(each, Outcome) for each in results]]
    bits, errors = np.transpose([each for each in results if isinstance(each, Outcome)])

    best, likely = np.zeros(len(many)), np.zeros((1, len(many)))
    if walled.any():
        at = _coordinates(names, many)
        x = (_coordinates(names, values) - at.mean(axis=0)) / (at.std(axis=0) + 1e-12)
        at = (at - at.mean(axis=0)) / (at.std(axis=0) + 1e-12)
        used = errors > 0 if errors.any() else errors == 0  # Only exact zeros have no error.
        noise = np.maximum(errors[used], LEAST_ERROR)
        fitted = surface.fit(x[used], bits[used], noise, at, central.seed)
        best, likely = (gains * walled for gains in fitted)
    shares = {name: _share(column, best) for name, column in zip(names, many.T, strict=True)}
    matters = dict(sorted(shares.items(), key=lambda item: -item[1]))
    drawn = dict(zip(names, values.T, strict=True))
    spread = summarise(
        central, likely, matters=matters, values=drawn, bits=bits, failed=dict(failed)
    )
    return spread, bool(np.quantile(errors, 0.75) <= central.error)


def find_spread(central: Study, progress: bool) -> Spread:
    """The spread around the study `central`, with a bar if `progress`; see `LabSystem.spread`."""
    many, systems = draws.draw(central, MEMBRANES)
    many = many[[not isinstance(each, str) for each in systems]]
    possible = (each for each in systems if not isinstance(each, str))
    walled = np.array([each.membrane(central.effectors).has_barriers for each in possible])
    for _ in range(ROUNDS if central.is_plain else 1):
        spread, has_work_left = _one_round(central, many, walled, progress)
        if spread.is_resolved or not has_work_left:
            break
        central = replace(central, error=max(ERRORS[0], central.error / 2))
    return spread


def no_spread(central: Study) -> Spread:
    """The spread of the study `central`, in which nothing is uncertain."""
    bits, error = settle(central).outcome
    gains = np.array([bits])
    spread = summarise(central, gains[None], matters={}, values={}, bits=gains, failed={})
    return replace(spread, low=bits, median=bits, high=bits, errors=(error,) * len(POINTS))
