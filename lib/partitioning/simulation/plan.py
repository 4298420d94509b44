"""What a sampler must provide to be run, stored and sent to a cluster."""

from abc import ABC, abstractmethod
from typing import Any, Self

from numpy.typing import NDArray

from ..inputs import Inputs, quadrature
from ..response import SimulatedResponse
from ..support.numerals import rounded

LONGEST_RUN = 100 * 3600  # CPU seconds


class Plan(ABC):
    """Everything that decides the outcome of a simulation, which is not yet done."""

    inputs: Inputs
    seed: int
    replicas: int

    @property
    @abstractmethod
    def cpu_seconds(self) -> float:
        """A rough estimate of the cost."""

    @property
    @abstractmethod
    def label(self) -> str:
        """The start of the stored run's file name."""

    @abstractmethod
    def describe(self) -> dict[str, Any]:
        """The run as plain data: model_version, model (with N), q, weights, seed, replicas, ..."""

    def _sampling(self) -> dict[str, Any]:
        """The part of `describe` that all kinds of run share."""
        inputs = {"q": self.inputs.q.tolist(), "weights": self.inputs.weights.tolist()}
        return inputs | {"seed": self.seed, "replicas": self.replicas}

    @abstractmethod
    def simulate_replica(self, index: int) -> NDArray[Any]:
        """The histogram of one replica, shape (inputs, N + 1), from a random stream of its own."""

    @abstractmethod
    def longer(self, factor: int) -> Self:
        """The same number of replicas, each `factor` times as long."""

    @abstractmethod
    def with_replicas(self, least: int) -> Self:
        """The same replicas, followed by more."""

    @abstractmethod
    def shortfall(self, response: SimulatedResponse) -> str:
        """Why the run was too short to trust, and how long to run instead; or ""."""


def uniform(count: int) -> Inputs:
    """`quadrature(count)`, the same on every processor."""
    nodes = quadrature(count)
    return Inputs([rounded(q, 8) for q in nodes.q], [rounded(w, 6) for w in nodes.weights])
