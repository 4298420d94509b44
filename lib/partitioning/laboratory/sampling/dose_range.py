"""The draws of one membrane for a narrow range of doses.

The larger the dose, the sooner effectors react: they need finer cells, but for a shorter time and
in a smaller patch. So the doses are cut into ranges, each with cells and a patch of its own.
docs/methods.md has the trials that set the tolerances.
"""

import math
from collections.abc import Hashable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...hopping.cells import checked
from ...hopping.run import MOST_CELLS
from ...hopping.sampler import SECONDS_PER_EVENT, Patch, PatchSampler, Tally, stream
from ...support.checks import Floats, within
from ...support.numerals import rounded
from ..membranes import pairs
from ..membranes.membrane import Membrane
from .forward import ForwardSampler
from .jobs import Job
from .moments import Activity
from .signals import Signals

NEGLECTED = 1e-3  # the share of the inputs below the first range, where the odds are extrapolated
WIDTH = 6  # the most that a range's inputs may span, as a ratio
GRID_STEP = 0.35  # in ln q. test_moments.py then interpolates the exact model's bits to 0.003.
LEAST_WEIGHT = 0.01  # of a range, since even an empty one joins its neighbours
# A range that holds a share w of the inputs may be 1/√w times as far off as these two.
TIMING = 0.012  # what its cells may leave of `Match.timing`
RARE = 0.005  # the chance that a receptor switches on twice within memory, if receptors are merged
FINENESS = 2.0 ** np.arange(-2, 6)  # hops for each event, as they are tried
FEWEST_DRAWS = 200  # that the budget must pay for, before it pays for finer cells
MOST_RECEPTORS = 10**6  # that a draw backward in time has room for, at 70 bytes each
LARGEST_PATCH = 10**7  # receptors. Doses that need more activate too few effectors to be sampled.
MOST_FOLLOWED = 500_000  # molecules in a draw forward in time, at 250 bytes each


class Span(NamedTuple):
    """A range of doses: the `grid` of q at which its curves are kept, and its share of all."""

    grid: Floats
    weight: float

    def tolerance(self, overall: float) -> float:
        """How far off this range may be, if all together may be `overall`."""
        return overall / math.sqrt(self.weight)


def spans_of(signals: Signals) -> list[Span]:
    """The ranges that cover `signals`, ascending. Neighbours share an end."""
    q = signals.typical
    ends = signals.points.q if signals.points else signals.quantile(np.array([NEGLECTED, 1]))
    high = max(ends.max(), 1e-12)
    low = max(1e-13, ends[ends > 0].min(initial=high / 2))
    edges = np.geomspace(low, high, 1 + math.ceil(math.log(high / low, WIDTH)))
    spans = []
    for first, last in pairwise(edges):
        # The receptors' noise dies away towards q = 1, which takes a finer grid.
        fine = np.geomspace(first, last, 200)
        position = np.log(fine / np.sqrt(1.03 - fine)) / GRID_STEP
        marks = np.linspace(position[0], position[-1], 1 + math.ceil(np.ptp(position)))
        grid = [rounded(each, 6) for each in np.interp(marks, position, fine)]
        weight = max(LEAST_WEIGHT, float(np.mean((first <= q) & (q <= last))))
        spans.append(Span(np.array(grid), round(weight, 3)))
    return spans


class Design(NamedTuple):
    """What one range of doses simulates.

    Attributes
    ----------
    span : Span
        Its doses.
    patch : Membrane
        The whole membrane, or a part of it.
    effectors : int
        How many that is given.
    counted : array of q
        The inputs at which histograms are kept, if any.
    receptors : int
        Those of the whole membrane.
    """

    span: Span
    patch: Membrane
    effectors: int
    counted: Floats
    receptors: int


class DoseRange:
    """The draws of one `Design` in independent blocks, which can be extended.

    Parameters
    ----------
    job : Job
        What it is a part of.
    design : Design
        What is simulated.
    blocks : int
        How many.
    index : int
        Its place among the job's ranges, which sets its random numbers apart.

    Attributes
    ----------
    cell_error : float
        The relative error of K that its cells may leave.
    is_coarse : bool
        Whether finer cells were wanted, but would have taken too long.
    """

    def __init__(self, job: Job, design: Design, blocks: int, index: int) -> None:
        remedy = "Raise the doses, or lower effectors."
        within("The weakest doses", design.patch.M, "receptors", remedy, LARGEST_PATCH)
        self.job = job
        self.design = design
        self.grid = design.span.grid
        # The backward sampler counts at inputs of its own, and the forward one at the grid.
        self._q = self.grid if job.is_forward else np.append(self.grid, design.counted)
        self._odds = pairs.odds(design.patch, self._q)
        self._choose(stream(*job.key, index, blocks))
        self._streams = [stream(*job.key, index, block) for block in range(blocks)]
        self.draws = 0  # in each block
        self.blocks: list[Any] = [(0, 0, 0)] * blocks

    def _cell_error(self, match: pairs.Match) -> float:
        """`Match.timing`, and the part of the variance that moved inputs misstate."""
        size = self.grid.size
        correlation = pairs.correlation(self.design.patch, self.grid, self._odds[:size])
        shared = self.design.effectors * correlation * (not self.job.is_forward)
        moved = abs(np.log(match.q[:size] / self.grid)) * shared / (1 + shared) / 2
        return float(np.mean(match.timing[:size] + moved))

    def _receptors(self) -> int:
        """How many are simulated. If they are seldom active, a few that often are do the same."""
        span, patch = self.design.span, self.design.patch
        memory = 1 + 1 / patch.gamma + self.job.readout.time
        if not self.job.is_forward and patch.M <= MOST_RECEPTORS:
            return patch.M  # The backward sampler passes over idle receptors by itself.
        return min(patch.M, math.ceil(patch.M * self.grid[-1] * memory / span.tolerance(RARE)))

    def _sampler_for(self, grain: Hashable, match: pairs.Match) -> PatchSampler:
        membrane, N = self.design.patch, self.design.effectors
        receptors, effectors, zone = membrane.layout(grain)
        if not membrane.is_built_in:
            receptors, effectors = checked(receptors), checked(effectors)
        # Rounding keeps the last digits of the predictions, which vary by processor, from the run.
        constants = np.array([rounded(K, 5) for K in match.constants])
        q = np.array([rounded(q, 6) for q in match.q])
        meeting = constants[zone] / (receptors.area * membrane.area)
        patch = Patch(self._receptors(), N, membrane.gamma, meeting, (receptors, effectors))
        merged = membrane.M / patch.M
        if not self.job.is_forward:
            return PatchSampler(patch, q * merged)
        what = "A readout_time or a turnover_rate"
        within(what, patch.M + N, "molecules", "Raise the weakest of the doses.", MOST_FOLLOWED)
        turnover_rate, slowest = math.inf, membrane.gamma
        if ceiling := membrane.ceiling:
            # The patch has whole effectors, so its receptors are as much faster as it has more.
            turnover_rate = ceiling.turnover_rate * N / (ceiling.effector_density * membrane.area)
            ready = pairs.readiness(membrane, self._q, membrane.gamma * (1 + self._odds))
            slowest = min(slowest, rounded(turnover_rate / ready.max(), 3))
        return ForwardSampler(
            patch,
            self._q * merged,
            factors=q / self._q,
            readout_time=self.job.readout.time,
            turnover_rate=turnover_rate,
            rates=(slowest, rounded(membrane.gamma * (2 + self._odds.mean()), 3)),
        )

    def _choose(self, rng: np.random.Generator) -> None:
        """Take the coarsest cells that are good enough, or else the best that can be afforded."""
        patch = self.design.patch
        rate = rounded(patch.gamma * (1 + self._odds.max()), 3)
        grains = dict.fromkeys(patch.grain(fineness, rate) for fineness in FINENESS)
        matches = {grain: pairs.matched(patch, grain, self._q, self._odds) for grain in grains}
        errors = {grain: self._cell_error(match) for grain, match in matches.items()}
        enough = min(errors.values()) + self.design.span.tolerance(TIMING)
        most_events = self.job.cpu_seconds / SECONDS_PER_EVENT / FEWEST_DRAWS
        self.cell_error = math.inf
        self.is_coarse = False
        for grain, error in errors.items():
            if self.cell_error <= enough or error >= self.cell_error:
                continue
            is_first = self.cell_error == math.inf
            if not is_first and patch.count(grain) > 2 * MOST_CELLS:
                break  # The cells' error that remains goes into that of the gain.
            remedy = "Raise compartment_size, receptor_density or diffusion_constant."
            within("The patch", patch.count(grain), "cells", remedy, 2 * MOST_CELLS)
            sampler = self._sampler_for(grain, matches[grain])
            if not is_first and sampler.events(rng) > most_events:
                self.is_coarse = True
                break
            self.sampler = sampler
            self.cell_error = error

    @property
    def cost(self) -> float:
        """The events in one more draw for each block, with the tallying."""
        tallying = len(self.blocks) * self._q.size / 2
        return sum(block.events for block in self.blocks) / self.draws + tallying

    def extend(self, block: int, draws: int) -> None:
        """Add `draws` to the `block` with this index."""
        new = self.sampler.draw(self._streams[block], draws, histogram=self.design.counted.size > 0)
        self.blocks[block] = Tally(*(a + b for a, b in zip(self.blocks[block], new, strict=True)))

    def histograms(self) -> list[Floats]:
        """Each block's counts of the output, with a row for each of the `counted` inputs."""
        return [block.counts[-self.design.counted.size :] for block in self.blocks]

    def activity(self, sums: Floats) -> Activity:
        """The whole membrane's curves on the grid, from the `sums` of an average block."""
        n = self.design.effectors
        active, both, *squares = sums[: self.grid.size].T / self.draws
        # Half an effector in all readings keeps the odds finite and rising.
        half = 0.5 / (len(self.blocks) * self.draws * self.sampler.readings)
        on = active + half * self.grid / self.grid[-1]
        off = np.maximum(n - active, half if squares else 1e-12 * n)
        own = np.ones(self.grid.size)
        if self.job.readout.time:
            own = np.clip((squares[0] - active**2 / n + half) * n / (on * off), 1e-6, 1)
        covariance = both / max(1, n * (n - 1)) - (active / n) ** 2
        # Effectors that are far apart are independent, so the correlation falls as 1/area.
        correlation = covariance * n**2 / (on * off) * self.design.patch.M / self.design.receptors
        return Activity(self.grid, np.log(on / off), correlation, own)
