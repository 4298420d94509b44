"""The hopping model: well-mixed compartments that molecules leave after a residence time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..inputs import InputsLike, as_inputs
from ..response import SimulatedResponse
from ..simulation.plan import uniform
from ..simulation.sweep import simulate
from ..support import checks
from ..support.numerals import rounded
from .cells import Geometry, Scales
from .geometries import NAMED
from .run import Run


def _time(name: str, value: Any) -> float:
    return checks.number(f"{name} (in receptor lifetimes)", value, 1e-12, math.inf)


def enough_inputs(N: int, beta: float) -> int:
    """Nodes for uniform q so that the responses to neighbouring ones overlap."""
    return min(2000, max(32, math.ceil(3.4 * math.sqrt(N) * max(1, beta / 20) ** (1 / 8))))


@dataclass(frozen=True, kw_only=True)
class Hopping:
    """Receptors and effectors that hop between well-mixed compartments.

    In a compartment with a share a of the area, an active receptor activates an inactive
    effector at the rate γβ/(Ma). Time is in receptor lifetimes.

    Parameters
    ----------
    M, N : int
        Numbers of receptors and effectors.
    partitions : int
        π, the number of compartments, or of rafts.
    residence_time : float
        τ, the mean time between a receptor's hops. With inf, molecules stay where chance put them.
    effector_residence_time : float, optional
        The same for effectors; by default `residence_time`.
    beta : float, default 20
        The strength of the coupling.
    gamma : float, default 1
        The speed of effectors relative to receptors.
    geometry : "grid", "anywhere", "irregular", Rafts or another Geometry, default "grid"
        Squares on a torus, for which π is a square number; equal compartments that all border
        on each other; or Voronoi cells of random points.
    merge : bool, default True
        If molecules hop many times between reactions, simulate fewer and larger cells with
        nearly the same response. The response's `merged` then says how.

    Examples
    --------
    >>> leaky = Hopping(M=9, N=9, partitions=9, residence_time=1)
    >>> leaky.response(draws=2000)
    <SimulatedResponse: 32 inputs, N=9, 0.6... ± 0.0... bits, draws=20..., seed=1>
    """

    M: int
    N: int
    partitions: int
    residence_time: float
    effector_residence_time: float | None = None
    beta: float = 20
    gamma: float = 1
    geometry: str | Geometry = "grid"
    merge: bool = True

    def __post_init__(self) -> None:
        checks.fields(self, checks.integer, "M", "N", high=1_000_000)
        checks.fields(self, checks.integer, "partitions", high=1e12)
        checks.fields(self, _time, "residence_time")
        checks.fields(self, checks.number, "beta")
        checks.fields(self, checks.positive, "gamma")
        checks.fields(self, checks.flag, "merge")
        if self.effector_residence_time is not None:
            checks.fields(self, _time, "effector_residence_time")
        self._shape.check(self.partitions)

    @property
    def _shape(self) -> Geometry:
        if isinstance(self.geometry, Geometry):
            return self.geometry
        if isinstance(self.geometry, str) and self.geometry in NAMED:
            return NAMED[self.geometry]
        names = ", ".join(f'"{name}"' for name in NAMED)
        raise ValueError(
            f"geometry must be {names}, Rafts(area=..., share=...) or another Geometry; "
            f"got {self.geometry!r}"
        )

    def plan(
        self,
        *,
        inputs: InputsLike | None = None,
        draws: int = 10_000,
        seed: int = 1,
        replicas: int | None = None,
    ) -> Run:
        """Describe a run for `sweep`, which can reuse stored results.

        Parameters
        ----------
        inputs, draws, seed, replicas : optional
            As for `response`.

        Returns
        -------
        Run
            It shows its cost, and how cells would be merged.
        """
        times = self.residence_time, self.effector_residence_time or self.residence_time
        asked = used = Scales(self.M, self.gamma, self.beta, self.partitions, times, self._shape)
        if self.merge and (merged := self._shape.coarser(asked)) != asked:
            times = rounded(merged.times[0], 6), rounded(merged.times[1], 6)
            used = merged._replace(beta=rounded(merged.beta, 6), times=times)
        if replicas is None:
            draws = checks.integer("draws", draws, low=2)
            replicas = next((n for n in (32, 40, 25) if draws % n == 0), min(32, draws))
        points = uniform(enough_inputs(self.N, self.beta)) if inputs is None else as_inputs(inputs)
        lengths: Any = {"draws": draws, "seed": seed, "replicas": replicas}
        return Run(asked=asked, simulated=used, N=self.N, inputs=points, **lengths)

    def response(
        self,
        *,
        inputs: InputsLike | None = None,
        draws: int = 10_000,
        seed: int = 1,
        replicas: int | None = None,
        workers: int | None = None,
        error: float | None = None,
    ) -> SimulatedResponse:
        """Sample p(n | q). Nothing is read from disk or written to it.

        Parameters
        ----------
        inputs : optional
            As for `Model.response`; by default q is uniform.
        draws : int, default 10000
            Independent samples of the steady state, each of which serves all inputs. The number
            is rounded up to a multiple of `replicas`.
        seed : int, default 1
            The same seed gives the same result with any number of workers.
        replicas : int, optional
            Blocks of draws, whose spread gives the errors; about 32 by default.
        workers : int, optional
            Cores to use; all by default.
        error : float, optional
            Run on past `draws` until the standard error of the information is at most this.

        Returns
        -------
        SimulatedResponse
            The table, with errors from its replicas.
        """
        run = self.plan(inputs=inputs, draws=draws, seed=seed, replicas=replicas)
        return simulate(run, workers=workers, error=error)

    def refine(
        self, *, inputs: InputsLike | None = None, seed: int = 1
    ) -> Iterator[SimulatedResponse]:
        """Ever sharper responses without end, a fraction of a second apart, on one core.

        Parameters
        ----------
        inputs, seed : optional
            As for `response`.

        Yields
        ------
        SimulatedResponse
            What `response` gives for the same `draws` and `seed` with 16 replicas.
        """
        return self.plan(inputs=inputs, draws=16, seed=seed, replicas=16).refine()
