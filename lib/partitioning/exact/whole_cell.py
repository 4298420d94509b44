"""The limit M, N → ∞ at a fixed compartment size, with exchange.

There n is Gaussian and narrow, so I = ½ log₂ N + ∫ dq log₂(ȳ′ / √(2πe σ²/N)). Only the integral
depends on the size s = M/π.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.stats import poisson

from .. import checks
from ..checks import Floats
from ..inputs import quadrature
from . import kernels

SMALLEST, LARGEST = 0.05, 500.0


@dataclass(frozen=True, kw_only=True)
class WholeCell:
    """A very large membrane with linear coupling and `ratio` = N/M effectors for each receptor."""

    beta: float = 20
    gamma: float = 1
    ratio: float = 1

    def __post_init__(self) -> None:
        for name in ("beta", "gamma", "ratio"):
            checks.assign(self, **{name: checks.number(name, getattr(self, name), 1e-6, 1e6)})

    def _moments(self, size: float, q: float, counts: Floats, p: Floats) -> tuple[float, float]:
        couplings = self.beta / size * np.arange(counts[-1] + 1)
        means, variances = np.array(
            [kernels.activity(couplings[: a + 1], self.gamma, q) for a in counts]
        ).T
        mean = p @ means
        # M is fixed, so the part of the spread that follows the total number of receptors is absent.
        spread = p @ (variances + (means - mean) ** 2) - (p @ (means * (counts - size))) ** 2 / size
        return mean, mean * (1 - mean) + self.ratio * size * spread

    def _mixed_moments(self, q: float) -> tuple[float, float]:
        """The limit of large sizes, which is the linear-noise approximation."""
        drive = 1 + self.beta * q
        mean, relax = 1 - 1 / drive, self.gamma * drive
        spread = (self.beta / drive**2) ** 2 * q * (1 - q) * relax / (relax + 1 / (1 - q))
        return mean, mean / drive + self.ratio * spread

    def moments(self, *, size: float, q: float) -> tuple[float, float]:
        """⟨n⟩/N and σ²/N with `size` receptors in the average compartment; inf means mixed."""
        return self._curves(size, np.array([checks.number("q", q, high=1)]))[0]

    def _curves(self, size: float, inputs: Floats) -> list[tuple[float, float]]:
        if size == math.inf:
            return [self._mixed_moments(q) for q in inputs]
        size = checks.number("size (or inf, for no partitions)", size, 1e-3, 1e4)
        reach = 8 * math.sqrt(size) + 12
        counts = np.arange(max(0, math.floor(size - reach)), math.ceil(size + reach))
        p = poisson.pmf(counts, size)
        return [self._moments(size, q, counts, p / p.sum()) for q in inputs]

    def information(self, *, size: float, N: float = 1) -> float:
        """The small-noise estimate in bits. It holds only where it is well above 1."""
        nodes = quadrature(48)
        # The fourth root tames the integrand's logarithm at q = 0.
        q, weights = nodes.q**2, 2 * nodes.q * nodes.weights
        step = 1e-4 * np.minimum(q + 1 / (1 + self.beta), 100 * np.minimum(q, 1 - q))
        curves = np.array(self._curves(size, np.concatenate([q - step, q + step])))
        below, above = curves.reshape(2, -1, 2)
        slope = (above[:, 0] - below[:, 0]) / (2 * step)
        variance = (above[:, 1] + below[:, 1]) / 2
        if slope.min() <= 0:
            raise ArithmeticError("the response is flat to rounding; use a smaller beta or gamma")
        signal = checks.positive("N", N) * slope**2 / (2 * math.pi * math.e * variance)
        return float(weights @ np.log2(signal) / 2)

    def gain(self, *, size: float) -> float:
        """Bits above the mixed system. This does not depend on the size of the cell."""
        return self.information(size=size) - self.information(size=math.inf)

    def optimal_size(self) -> float:
        """The best M/π, or inf if no size up to 500 beats the mixed system."""
        sizes = np.geomspace(SMALLEST, LARGEST, 11)
        best = int(np.argmax([self.information(size=size) for size in sizes]))
        bracket = np.log(sizes[[max(best - 1, 0), min(best + 1, sizes.size - 1)]])
        found = minimize_scalar(
            lambda log_size: -self.information(size=math.exp(log_size)),
            bounds=bracket,
            method="bounded",
            options={"xatol": 1e-4},
        )
        size = math.exp(found.x)
        return size if self.gain(size=size) > 0 else math.inf
