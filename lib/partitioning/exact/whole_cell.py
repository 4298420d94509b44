"""The limit M, N → ∞ at a fixed compartment size, with exchange.

There n is Gaussian and narrow, so I = ½ log₂ N + ∫ dq log₂(ȳ′ / √(2πe σ²/N)). Only the integral
depends on the size s = M/π.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize_scalar
from scipy.special import gammaln, softmax

from .. import checks
from ..checks import Floats
from ..inputs import midpoints, quadrature
from . import kernels

SMALLEST, LARGEST = 0.01, 200.0
WORTHWHILE = 1e-3  # bits


@dataclass(frozen=True, kw_only=True)
class WholeCell:
    """A very large membrane with linear coupling and `ratio` = N/M effectors for each receptor."""

    beta: float = 20
    gamma: float = 1
    ratio: float = 1

    def __post_init__(self) -> None:
        for name in ("beta", "gamma", "ratio"):
            checks.assign(self, **{name: checks.number(name, getattr(self, name), 1e-6, 1e6)})

    def _moments(
        self, size: float, q: float, counts: NDArray[np.int_], p: Floats
    ) -> tuple[float, float]:
        couplings = self.beta / size * np.arange(counts[-1] + 1)
        means, variances = np.array(
            [kernels.activity(couplings[: a + 1], self.gamma, q) for a in counts]
        ).T
        mean = p @ means
        # M is fixed, so the part of the spread that follows the total of receptors is absent.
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
        p = softmax(counts * math.log(size) - gammaln(counts + 1))  # Poisson
        return [self._moments(size, q, counts, p) for q in inputs]

    def small_noise_information(self, *, size: float, N: float = 1) -> float:
        """The leading terms for large N, in bits. The true value approaches them from above."""
        nodes = quadrature(48)
        # The fourth root tames the integrand's logarithm at q = 0.
        q, weights = nodes.q**2, 2 * nodes.q * nodes.weights
        step = 1e-4 * np.minimum(q + 1 / (1 + self.beta), 100 * np.minimum(q, 1 - q))
        curves = np.array(self._curves(size, np.concatenate([q - step, q + step])))
        below, above = curves.reshape(2, -1, 2)
        slope = (above[:, 0] - below[:, 0]) / (2 * step)
        variance = (above[:, 1] + below[:, 1]) / 2
        if slope.min() <= 0:
            raise ValueError("the response is flat to rounding; use a smaller beta or gamma")
        signal = checks.positive("N", N) * slope**2 / (2 * math.pi * math.e * variance)
        return float(weights @ np.log2(signal) / 2)

    def information(self, *, size: float, N: float) -> float:
        """Bits for N effectors if n is Gaussian, which is good from N of about 100."""
        N = checks.number("N", N, 10, 1e8)
        nodes = quadrature(48 * math.ceil(max(1, self.beta / 200) ** (1 / 6)))
        mean, variance = np.array(self._curves(size, nodes.q)).T
        # p(n) sums over many more inputs, so that neighbouring Gaussians overlap.
        root = midpoints(math.ceil(500 + 6 * math.sqrt(N)))
        curves = CubicSpline(np.log(nodes.q), np.log([mean, variance]), axis=1)
        means, variances = np.exp(curves(4 * np.log(root)))
        heights = root**3 / (root**3).sum() * np.sqrt(N / (2 * math.pi * variances))
        z, chances = np.polynomial.hermite_e.hermegauss(9)
        entropy = 0.0
        for weight, centre, spread in zip(nodes.weights, mean, np.sqrt(variance / N), strict=True):
            n = centre + spread * z[:, None]
            density = np.exp(-N * (n - means) ** 2 / (2 * variances)) @ heights
            entropy -= weight * (chances @ np.log2(density)) / chances.sum()
        return float(entropy - nodes.weights @ np.log2(2 * math.pi * math.e * variance / N) / 2)

    def _bits(self, size: float, N: float) -> float:
        if math.inf == N:
            return self.small_noise_information(size=size)
        return self.information(size=size, N=N)

    def gain(self, *, size: float, N: float = math.inf) -> float:
        """Bits above the mixed system, by default in the limit of large N."""
        return self._bits(size, N) - self._bits(math.inf, N)

    def optimal_size(self, *, N: float = math.inf) -> float:
        """The best M/π, or inf if no size from 0.01 to 200 gains 0.001 bits."""
        logs = np.linspace(math.log(SMALLEST), math.log(LARGEST), 8)

        def loss(log_size: float) -> float:
            return -self._bits(math.exp(log_size), N)

        best = int(np.argmin([loss(x) for x in logs]))
        bracket = logs[[max(best - 1, 0), min(best + 1, logs.size - 1)]]
        found = minimize_scalar(loss, bounds=bracket, method="bounded", options={"xatol": 1e-4})
        size = math.exp(found.x)
        return size if self.gain(size=size, N=N) > WORTHWHILE else math.inf
