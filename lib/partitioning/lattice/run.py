"""Everything that decides the outcome of a simulation."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..inputs import Inputs
from .replica import SECONDS_PER_HOP, Replica, longest_tick, work_per_tick

if TYPE_CHECKING:
    from .model import Lattice

# Raise this with any change that alters what a seed produces. Older runs are then not reused.
MODEL_VERSION = 1

LONGEST_RUN = 100 * 3600  # CPU seconds


@dataclass(frozen=True, kw_only=True, eq=False)
class Run:
    """A simulation that is planned but not yet done. `Lattice.plan` makes one."""

    lattice: Lattice
    inputs: Inputs
    duration: float
    seed: int
    replicas: int

    def __post_init__(self) -> None:
        checks.assign(
            self,
            duration=checks.positive("duration", self.duration),
            seed=checks.integer("seed", self.seed, low=0),
            replicas=checks.integer("replicas", self.replicas, low=2),
        )
        what = f"A run of {self.replicas:,} replicas and {self.inputs.q.size:,} inputs"
        per_input = self.replicas * (self.lattice.N + 1) * 3 + 2 * self.lattice.M
        checks.within_memory(
            what, 8.0 * per_input * self.inputs.q.size, "Use fewer inputs or replicas."
        )
        checks.within_time(
            f"{what}, with duration={self.duration:g},",
            self.cpu_seconds,
            "Lower duration, diffusion_ratio, side or the rates.",
            limit=LONGEST_RUN,
        )

    @property
    def samples(self) -> int:
        """Samples of n for each input in one replica."""
        return math.ceil(self.duration / self.replicas / longest_tick(self.lattice))

    @property
    def _warm_up_ticks(self) -> int:
        warm_up = self.lattice.equilibration_time()
        return math.ceil(warm_up / longest_tick(self.lattice))

    @property
    def _paths(self) -> int:
        # Binding depends on activity and moves molecules, so with dimers no path can be shared.
        return self.inputs.q.size if self.lattice.dimers else 1

    @property
    def cpu_seconds(self) -> float:
        """A rough estimate of the cost."""
        ticks = self.replicas * self._paths * (self.samples + self._warm_up_ticks)
        work = work_per_tick(self.lattice, self.inputs.q.size // self._paths)
        return ticks * work * SECONDS_PER_HOP

    def simulate_replica(self, index: int) -> NDArray[np.int64]:
        """The histogram of one replica, shape (inputs, N + 1), from a random stream of its own."""
        rows = []
        for path, q in enumerate(np.split(self.inputs.q, self._paths)):
            seed = np.random.SeedSequence(self.seed, spawn_key=(index, path))
            replica = Replica(self.lattice, q, seed)
            replica.advance(self._warm_up_ticks)
            replica.set_tick(self.duration / self.replicas / self.samples)
            rows.append(replica.advance(self.samples))
        return np.vstack(rows)

    def describe(self) -> dict[str, Any]:
        """The run as plain data."""
        return {
            "model_version": MODEL_VERSION,
            "lattice": asdict(self.lattice),
            "q": self.inputs.q.tolist(),
            "weights": self.inputs.weights.tolist(),
            "duration": self.duration,
            "seed": self.seed,
            "replicas": self.replicas,
        }
