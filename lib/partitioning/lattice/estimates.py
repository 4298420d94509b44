"""A simulated Response, with errors from the jackknife over independent replicas."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..checks import Floats
from ..information import mutual_information
from ..response import Response, row_means, row_variances


class ShortRunWarning(UserWarning):
    """A run covers too few correlation times for its information to be trusted."""


class SimulatedResponse(Response):
    """A Response estimated from ``counts[replica, input, n]``, sampled at equal steps of time.

    Inputs that share a diffusion path are correlated, so every error comes from leaving out one
    whole replica at a time. `description` holds the parameters and the seed.
    """

    def __init__(self, *, counts: NDArray[np.int64], description: dict[str, Any]) -> None:
        counts = np.array(counts, dtype=np.int64)
        shape = (description["replicas"], len(description["q"]), description["lattice"]["N"] + 1)
        if counts.shape != shape or counts.min() < 0:
            raise ValueError(f"counts must be non-negative, of shape {shape}; got {counts.shape}")
        samples = counts.sum(axis=2)
        if samples.min() == 0 or samples.min() != samples.max():
            raise ValueError("counts must hold the same number of samples in every row")
        self.counts = checks.frozen(counts)
        self.description = description
        super().__init__(
            q=description["q"], weights=description["weights"], p=_normalise(counts.sum(axis=0))
        )

    @property
    def seed(self) -> int:
        return int(self.description["seed"])

    @property
    def duration(self) -> float:
        return float(self.description["duration"])

    def _leave_one_out(self, statistic: Callable[[Floats], Any]) -> Floats:
        total = self.counts.sum(axis=0)
        return np.array([statistic(_normalise(total - left_out)) for left_out in self.counts])

    def standard_error(self, statistic: Callable[[Floats], Any]) -> Any:
        """The standard error of any smooth function of the table `p`."""
        return math.sqrt(len(self.counts) - 1) * self._leave_one_out(statistic).std(axis=0)

    @property
    def mean_error(self) -> Floats:
        return np.asarray(self.standard_error(row_means))

    @property
    def variance_error(self) -> Floats:
        return np.asarray(self.standard_error(row_variances))

    def _bits(self, p: Floats) -> float:
        return mutual_information(p, self.weights)

    def information(self, *, corrected: bool = True) -> float:
        """Bits. Sampling noise makes rows differ, which the jackknife corrects to first order."""
        plain = super().information()
        if not checks.flag("corrected", corrected):
            return plain
        bias = (len(self.counts) - 1) * (self._leave_one_out(self._bits).mean() - plain)
        return max(0.0, float(plain - bias))

    def information_error(self) -> float:
        return float(self.standard_error(self._bits))

    def correlation_time(self) -> float:
        """τ in receptor lifetimes, from (error of the mean)² = 2τσ²/duration, over all inputs."""
        total = self.variance.sum()
        return float(self.duration * (self.mean_error**2).sum() / (2 * total)) if total else 0.0

    def __repr__(self) -> str:
        return (
            f"<SimulatedResponse: {self.q.size} inputs, N={self.N}, {self.information():.3f} "
            f"± {self.information_error():.3f} bits, duration={self.duration:g}, seed={self.seed}>"
        )


def _normalise(counts: NDArray[np.int64]) -> Floats:
    return counts / counts.sum(axis=1, keepdims=True)
