"""Everything that decides the outcome of a simulation."""

import itertools
import math
from dataclasses import asdict, dataclass, replace
from typing import Any, Self

import numpy as np

from ..inputs import Inputs
from ..response import SimulatedResponse
from ..simulation.plan import LONGEST_RUN, Plan
from ..support import checks
from ..support.checks import Integers
from .parameters import Parameters
from .replica import SECONDS_PER_HOP, Replica, longest_tick, warm_up_ticks, work_per_tick

# Raise this with any change that alters what a seed produces. Older runs are then not reused.
MODEL_VERSION = 1

CORRELATION_TIMES = 100  # that a run must last, or its information may be biased


@dataclass(frozen=True, kw_only=True, eq=False)
class Run(Plan):
    """A lattice simulation that is planned but not yet done. `Lattice.plan` makes one.

    Its methods are those of every `Plan`, and its other fields the arguments of `Lattice.plan`.
    """

    lattice: Parameters
    inputs: Inputs
    duration: float
    seed: int
    replicas: int

    def __post_init__(self) -> None:
        checks.fields(self, checks.positive, "duration")
        checks.fields(self, checks.integer, "seed", low=0)
        checks.fields(self, checks.integer, "replicas", low=2)
        what = f"A run of {self.replicas:,} replicas and {self.inputs.q.size:,} inputs"
        per_input = self.replicas * (self.lattice.N + 1) * 3 + 2 * self.lattice.M
        size = 8.0 * per_input * self.inputs.q.size
        checks.within_memory(what, size, "Use fewer inputs or replicas.")
        what += f", with duration={self.duration:g},"
        remedy = "Lower duration, diffusion_ratio, side or the rates."
        checks.within_time(what, self.cpu_seconds, remedy, limit=LONGEST_RUN)

    @property
    def samples(self) -> int:
        """Samples of n for each input in one replica."""
        return math.ceil(self.duration / self.replicas / longest_tick(self.lattice))

    @property
    def _paths(self) -> int:
        # Binding depends on activity and moves molecules, so with dimers no path can be shared.
        return self.inputs.q.size if self.lattice.dimers else 1

    @property
    def cpu_seconds(self) -> float:
        """A rough estimate of the cost."""
        ticks = self.replicas * self._paths * (self.samples + warm_up_ticks(self.lattice))
        work = work_per_tick(self.lattice, self.inputs.q.size // self._paths)
        return ticks * work * SECONDS_PER_HOP

    def simulate_replica(self, index: int) -> Integers:
        """The histogram of one replica, shape (inputs, N + 1), from a random stream of its own."""
        rows = []
        for path, q in enumerate(np.split(self.inputs.q, self._paths)):
            seed = np.random.SeedSequence(self.seed, spawn_key=(index, path))
            replica = Replica(self.lattice, q, seed)
            replica.advance(warm_up_ticks(self.lattice))
            replica.set_tick(self.duration / self.replicas / self.samples)
            rows.append(replica.advance(self.samples))
        return np.vstack(rows)

    @property
    def label(self) -> str:
        return f"M{self.lattice.M}-pi{self.lattice.partitions}"

    def longer(self, factor: int) -> Self:
        return replace(self, duration=factor * self.duration)

    def with_replicas(self, least: int) -> Self:
        each = self.duration / self.replicas
        # A replica's length must survive the round trip to the last bit.
        count = next(n for n in itertools.count(least) if each * n / n == each)
        return replace(self, duration=each * count, replicas=count)

    def shortfall(self, response: SimulatedResponse) -> str:
        tau = max(self.lattice.slowest_time(), response.correlation_time())
        if self.duration >= CORRELATION_TIMES * tau:
            return ""
        # Twice the least, since a short run tends to underestimate τ.
        advice = math.ceil(2 * CORRELATION_TIMES * tau)
        return (
            f"duration={self.duration:g} is under {CORRELATION_TIMES} correlation times of about "
            f"{tau:.3g} lifetimes, so the information may be biased. Use duration={advice}."
        )

    def describe(self) -> dict[str, Any]:
        own = {"model_version": MODEL_VERSION, "lattice": asdict(self.lattice)}
        return own | {"duration": self.duration} | self._sampling()
