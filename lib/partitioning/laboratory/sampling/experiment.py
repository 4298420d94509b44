"""All draws of one response, extended until some number that follows from them is sharp enough.

Each range of doses of each simulated cell is drawn in independent blocks. Leaving out one block at
a time gives the error of any number that follows from the curves (the jackknife). Work is counted
in events, so no clock has a say in a result.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...hopping.run import LONGEST_DRAW
from ...hopping.sampler import SECONDS_PER_EVENT, stream
from ...simulation.workers import on_threads
from ...support.checks import Floats, TooLargeError
from ...support.jackknife import Jackknife
from ...support.numerals import rounded
from .dose_range import Design, DoseRange, Span
from .jobs import Job
from .moments import Activity, joined
from .patches import design_in_patch
from .population import Population

BLOCKS = 20  # of draws. An error from their jackknife is itself good to a sixth.
FEWER_BLOCKS = 12  # if several cells are simulated, since each needs a draw in every block
OVERRUN = 10  # CPU seconds that the first draws may take, however small the budget


class Experiment:
    """The draws of a `job`, for each cell that it must simulate and each of the `spans` of doses.

    Ranges are simulated in patches, except the first few of the average cell if they are `drawn`.
    """

    def __init__(self, job: Job, spans: list[Span], drawn: Sequence[Design] = ()) -> None:
        self.job = job
        self._each = len(spans)
        cells = Population(job.membrane, job.N, job.readout).simulated()
        self.average = cells.index((job.membrane, job.N))
        blocks = BLOCKS if len(cells) == 1 else FEWER_BLOCKS
        self.ranges: list[DoseRange] = []
        for cell in cells:
            for i, span in enumerate(spans):
                is_drawn = cell == cells[self.average] and i < len(drawn)
                design = drawn[i] if is_drawn else design_in_patch(*cell, span, job.readout.time)
                self.ranges.append(DoseRange(job, design, blocks, len(self.ranges)))
        self.weights = np.array([each.design.span.weight for each in self.ranges]) / len(cells)
        if job.is_forward:
            self._check_cost(blocks)

    def _check_cost(self, blocks: int) -> None:
        """A draw forward in time can be long, so the least work is known before it starts."""
        draws = [each.sampler.events(stream(0)) * SECONDS_PER_EVENT for each in self.ranges]
        least = blocks * sum(draws)
        if least <= max(self.job.cpu_seconds, OVERRUN) and max(draws) <= LONGEST_DRAW:
            return
        name = "readout_time" if self.job.readout.time else "turnover_rate"
        remedy = "Shorten it" if name == "readout_time" else "Leave it out"
        if max(draws) <= LONGEST_DRAW:  # A gain gives half of its work to each side.
            remedy += f", or raise cpu_seconds to {rounded(3 * least, 2):g}"
        raise TooLargeError(
            f"This {name} would take at least {rounded(2 * least, 2):,.0f} CPU seconds. {remedy}."
        )

    @property
    def cell_error(self) -> float:
        """The relative error of K that the cells may leave, on average over the doses."""
        return float(self.weights @ [each.cell_error for each in self.ranges])

    @property
    def sums(self) -> list[list[Floats]]:
        """For each range, the sums of each block."""
        return [[block.sums for block in each.blocks] for each in self.ranges]

    def pieces(self, sums: Any) -> list[list[Activity]]:
        """The curves of each simulated cell in each range, from the `sums` of an average block."""
        found = [each.activity(own) for each, own in zip(self.ranges, sums, strict=True)]
        return [found[start : start + self._each] for start in range(0, len(found), self._each)]

    def curves(self, sums: Any) -> Activity:
        """Those of all doses, with a row for each simulated cell; see `pieces`."""
        return joined(self.pieces(sums))

    def _extend(self, draws: Floats, cores: int) -> None:
        """Bring each block of each range to its number of `draws`."""
        wanted = zip(self.ranges, draws, strict=True)
        more = {each: max(0, math.ceil(n) - each.draws) for each, n in wanted}
        tasks = [(each, i, n) for each, n in more.items() if n for i in range(len(each.blocks))]
        list(on_threads(lambda task: task[0].extend(*task[1:]), tasks, cores))
        for each, n in more.items():
            each.draws += n

    def sharpen(
        self, estimate: Callable[[], Jackknife], target: float, guess: float, cores: int
    ) -> tuple[Jackknife, float]:
        """Draw on `cores` until no error of `estimate()` is above `target`, or the budget is spent.

        `guess` is the variance from one draw, and is better too low. Returns the last estimate,
        and how many times the budget it would take to reach the target, or 0 if that was done.
        """
        self._extend(np.ones(len(self.ranges)), cores)
        effort = guess / target**2 / len(self.ranges[0].blocks)  # draws in a block
        while True:
            cost = np.array([each.cost for each in self.ranges])
            # The least error for the work: more draws where they count more, or cost less.
            share = self.weights / np.sqrt(cost / np.average(cost, weights=self.weights))
            affordable = self.job.cpu_seconds / SECONDS_PER_EVENT / (share @ cost)
            self._extend(min(effort, affordable) * share, cores)
            found = estimate()
            if (reached := np.max(found.error)) <= target:
                return found, 0
            needed = min(effort, affordable) * (reached / target) ** 2
            if effort >= affordable:
                return found, float(needed / affordable)
            effort = rounded(min(16 * effort, 1.15 * needed), 3)  # A little more spares a round.
