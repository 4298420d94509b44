"""Everything that decides the outcome of a set of draws."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..inputs import Inputs
from ..response import SimulatedResponse
from ..simulation.plan import LONGEST_RUN, Plan
from ..support import checks
from .cells import Cells, Scales, checked
from .sampler import SECONDS_PER_EVENT, Sampler, events_per_draw, stream

# Raise this with any change that alters what a seed produces. Older runs are then not reused.
MODEL_VERSION = 1

MOST_CELLS = 1_000_000
LONGEST_DRAW = 5  # CPU seconds: Ctrl-C is seen only between draws
STEP = 0.2  # CPU seconds between the estimates of `refine`


def _plain(scales: Scales) -> dict[str, Any]:
    """The fields of `Hopping` that `scales` hold, for JSON, which has no inf."""
    fields = scales._asdict() | {"geometry": scales.geometry.describe(scales.partitions)}
    times = ["inf" if time == math.inf else time for time in fields.pop("times")]
    return fields | {"residence_time": times[0], "effector_residence_time": times[1]}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Run(Plan):
    """Draws that are planned but not yet made. `Hopping.plan` makes one.

    `asked` is the model, and `simulated` what stands in for it if cells are merged.
    """

    asked: Scales
    simulated: Scales
    N: int
    inputs: Inputs
    draws: int
    seed: int
    replicas: int

    def __post_init__(self) -> None:
        checks.fields(self, checks.integer, "replicas", "draws", low=2)
        checks.fields(self, checks.integer, "seed", low=0)
        checks.assign(self, draws=math.ceil(self.draws / self.replicas) * self.replicas)
        inputs = self.inputs.q.size
        what = f"A run of {self.replicas:,} replicas and {inputs:,} inputs with N={self.N:,}"
        remedy = "Use fewer inputs or replicas; LabSystem.gain has a route for many effectors."
        checks.within_memory(what, 24.0 * self.replicas * inputs * (self.N + 1), remedy)
        cells = self.simulated.partitions
        remedy = f"They would take {cells * 6e-7:,.1f} GB. Use fewer partitions."
        checks.within(f"partitions={self.asked.partitions:,}", cells, "cells", remedy, MOST_CELLS)
        remedy = "Lower M, N or beta, or raise gamma or residence_time, and leave merge=True."
        checks.within_time(f"{self.draws:,} draws", self.cpu_seconds, remedy, limit=LONGEST_RUN)
        seconds = self.cpu_seconds / self.draws
        checks.within("One draw", seconds, "CPU seconds", remedy, LONGEST_DRAW)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle may hold the sampler of another release, which is built anew."""
        checks.assign(self, **{name: state[name] for name in state if name != "_sampler"})

    @cached_property
    def _cells(self) -> Cells:
        return checked(self.simulated.geometry.cells(self.simulated.partitions))

    @cached_property
    def _sampler(self) -> Sampler:
        return Sampler(self.simulated, self.N, self._cells, self.inputs.q)

    @cached_property
    def cpu_seconds(self) -> float:
        events = events_per_draw(self.simulated, self.N, self._cells) + self.inputs.q.size / 2
        return self.draws * events * SECONDS_PER_EVENT

    @property
    def merged(self) -> str:
        """How the simulated system differs from the model, or ""."""
        asked, used = self.asked, self.simulated
        if used == asked:
            return ""
        times = " and ".join(f"{time:.3g}" for time in dict.fromkeys(used.times))
        count = self._cells.area.size
        cells = "one cell" if count == 1 else f"{count:,} cells, τ = {times}"
        return f"{asked.partitions:,} compartments merged into {cells}, β = {used.beta:.4g}"

    @property
    def label(self) -> str:
        return f"hopping-M{self.asked.M}-pi{self.asked.partitions}"

    def simulate_replica(self, index: int) -> NDArray[np.int64]:
        return self._sampler.draw(stream(self.seed, index), self.draws // self.replicas).counts

    def refine(self) -> Iterator[SimulatedResponse]:
        """The responses of ever longer runs, each of which goes on from the last."""
        streams = [stream(self.seed, index) for index in range(self.replicas)]
        most = max(1, int(STEP * self.draws / self.cpu_seconds / self.replicas))
        counts: Any = 0
        each, description = 0, self.describe()
        while True:
            more = min(most, max(each, 1 + most // 3))
            counts = counts + np.array([self._sampler.draw(rng, more).counts for rng in streams])
            each += more
            length = {"draws": each * self.replicas}
            yield SimulatedResponse(counts=counts, description=description | length)

    def longer(self, factor: int) -> Self:
        return replace(self, draws=factor * self.draws)

    def with_replicas(self, least: int) -> Self:
        return replace(self, draws=self.draws // self.replicas * least, replicas=least)

    def shortfall(self, response: SimulatedResponse) -> str:
        # What the correction leaves of the bias is smaller, but of the same order.
        bias = response.information(corrected=False) - response.information()
        allowed = max(2 * response.information_error(), 0.02)
        least = 32 + self.N // 2
        if bias <= allowed and self.draws >= least:
            return ""
        advice = max(2 * least, 4 * self.draws * math.ceil(bias / allowed) ** 2)
        return (
            f"draws={self.draws:,} is too few to fill the histograms of N={self.N:,} effectors, "
            f"so the information may be biased. Use draws={advice}."
        )

    def describe(self) -> dict[str, Any]:
        return {
            "model_version": MODEL_VERSION,
            "model": _plain(self.asked) | {"N": self.N},
            "merged": self.merged,
            "simulated": _plain(self.simulated),
            "draws": self.draws,
        } | self._sampling()

    def __repr__(self) -> str:
        note = f"; {self.merged}" if self.merged else ""
        return (
            f"<Run: {self.draws:,} draws of {self.inputs.q.size} inputs, seed={self.seed}, "
            f"about {self.cpu_seconds:.2g} CPU seconds{note}>"
        )
