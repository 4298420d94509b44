"""The average over all placements of molecules in compartments, without listing them.

With Poisson numbers of both species, compartments are independent, and the generating function
of the whole is one compartment's raised to the power π. Its term with totals M and N is the
answer. Fourier sums over the unit circles of x (receptors), w (effectors) and z (active
effectors) pick out that term.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

from ..support import checks
from ..support.checks import Floats, Integers
from ..support.compiled import kernel, one_thread
from . import kernels

TAIL = 1e-14  # the probability that may be left out, near what the Fourier sums resolve
WIDEST_TAIL = 1e-4  # of the rarest compartment, whose own chance makes that negligible
SLAB = 192  # points of w and z at a time, which fit the processor's cache
Complex = NDArray[np.complex128]
Couplings = Callable[[int], Floats]  # β_m for m = 0 … a


def likely_counts(total: int, partitions: int) -> tuple[Integers, Floats]:
    """The numbers that one compartment plausibly holds, and their probabilities."""
    p = kernels.binomial(total, 1 / partitions)
    counts = np.flatnonzero(p * partitions > TAIL)
    return counts, p[counts]


def _circle(total: int, partitions: int, counts: Integers) -> tuple[Complex, Complex]:
    """Poisson(count) × x^count at points x of the unit circle, and x^-total."""
    # Totals that differ by `points` are confused, and 8.2 standard deviations off is below TAIL.
    points = math.ceil(8.2 * math.sqrt(total) + 11) | 1
    mean = total / partitions
    poisson = np.exp(counts * math.log(mean) - mean - gammaln(counts + 1))
    turns = np.arange(points)[:, None]
    circle = np.exp(2j * np.pi * np.arange(points) / points)
    return circle[turns * counts % points] * poisson, circle[-turns[:, 0] * total % points]


@kernel(fastmath={"contract", "reassoc"})
def _powered_sums(parts: Floats, offset: float, power: int, phases: Floats, sums: Floats) -> None:
    """`sums[:, k]` = Σ (1 + h[x, k])^power × phase[x], in real and imaginary parts.

    For x in the upper half of the circle, `parts` holds the cosine terms of h - `offset` and then
    the sine terms, which give the lower half too. Squaring h rather than 1 + h keeps its
    digits when there are many, nearly empty compartments.
    """
    size = sums.shape[1]
    re, im, base_re, base_im = np.zeros(size), np.zeros(size), np.zeros(size), np.zeros(size)
    top = int(math.log2(power))  # its highest bit
    for turn in range(1, parts.shape[1]):
        x, sign = turn // 2, 1.0 - 2.0 * (turn % 2)
        sine = x + len(phases)
        for k in range(size):
            re[k] = base_re[k] = parts[0, x, k] - sign * parts[1, sine, k] + offset
            im[k] = base_im[k] = parts[1, x, k] + sign * parts[0, sine, k]
        for bit in range(top - 1, -1, -1):
            for k in range(size):
                a, b = re[k], im[k]
                re[k], im[k] = a * (2 + a) - b * b, 2 * b * (1 + a)
            if power >> bit & 1:
                for k in range(size):
                    a, b, c, d = re[k], im[k], base_re[k], base_im[k]
                    re[k], im[k] = a + c + a * c - b * d, b + d + a * d + b * c
        cos, sin = phases[x, 0], sign * phases[x, 1]
        for k in range(size):
            sums[0, k] += (1 + re[k]) * cos - im[k] * sin
            sums[1, k] += (1 + re[k]) * sin + im[k] * cos


@kernel(fastmath={"contract", "reassoc"})
def _keep_large(terms: Floats, weights: Floats, least: float, kept: Integers) -> int:
    """Move to the front each k whose Σ weights[a] |terms[a, :, k]| exceeds `least`; count them."""
    bound = np.zeros(kept.size)
    for a in range(weights.size):
        for k in range(kept.size):
            re, im = terms[a, 0, k], terms[a, 1, k]
            bound[k] += weights[a] * math.sqrt(re * re + im * im)
    count = 0
    for k in range(kept.size):
        kept[count] = k
        count += bound[k] > least
    for a in range(weights.size):
        for k in range(count):
            terms[a, 0, k], terms[a, 1, k] = terms[a, 0, kept[k]], terms[a, 1, kept[k]]
    return count


class Average:
    """p(n) with exchange. What does not depend on the input is worked out once."""

    def __init__(self, M: int, N: int, partitions: int, couplings: Couplings, gamma: float) -> None:
        self.N, self.partitions, self.gamma = N, partitions, gamma
        self.receptors, chances = likely_counts(M, partitions)
        self.effectors, shares = likely_counts(N, partitions)
        self.couplings = couplings(self.receptors[-1])
        # A rare compartment needs less accuracy: a narrower window, and fewer effectors.
        self.tails = np.minimum(WIDEST_TAIL, TAIL / (chances * partitions))
        matters = np.outer(chances * partitions, shares * partitions) > TAIL / 100
        matters[:, shares.argmax()] = True
        self.most = (matters * self.effectors).max(axis=1)

        x_terms, x_phase = _circle(M, partitions, self.receptors)
        half = x_phase.size // 2 + 1
        self.poisson = x_terms[0].real.copy()
        # Complex numbers are kept as two real blocks, on which the processor works fastest.
        self.x_terms = np.vstack([x_terms[:half].real, x_terms[:half].imag])
        self.x_phase = x_phase[:half].view(float).reshape(half, 2)
        w, self.w_phase = _circle(N, partitions, self.effectors)
        self.w_terms = np.vstack([w.conj().view(float), (1j * w.conj()).view(float)])
        # The other half of the circle of z follows, since p(n) is real.
        turns = np.outer(np.arange(self.effectors[-1] + 1), np.arange((N + 1) // 2 + 1)) % (N + 1)
        z = np.exp(-2j * np.pi * turns / (N + 1))
        self.z_terms = np.hstack([z.real, z.imag])
        self.terms = np.empty((self.receptors.size, 2 * len(w), z.shape[1]))
        # h is the generating function minus 1, and the empty compartment's part is taken exactly.
        self.has_empty = self.receptors[0] == self.effectors[0] == 0
        self.offset = math.expm1(-(M + N) / partitions) if self.has_empty else -1.0
        # Anything smaller, raised to the power π and summed over x and w, stays under TAIL.
        self.least = (TAIL / 100 / (M * N) ** 0.5) ** (1 / partitions) * (1 - 1e-13)

    @one_thread
    def distribution(self, q: float) -> Floats:
        """p(n), shape (N + 1,)."""
        table = np.zeros((self.receptors.size, self.effectors.size, self.effectors[-1] + 1))
        kernels.contents(
            self.couplings, self.gamma, q, self.receptors, self.most, self.tails, table
        )
        if not table[:, :, 1:].any():
            return np.eye(1, self.N + 1)[0]
        if self.has_empty:
            table[0, 0] = 0
        in_z = table.reshape(-1, table.shape[2]) @ self.z_terms
        np.matmul(self.w_terms, in_z.reshape(len(table), 2 * table.shape[1], -1), out=self.terms)
        terms = self.terms.reshape(len(table), 2, -1)
        # Whatever x is, 1 + h is no larger than its terms allow. For most w and z, that is too
        # small to survive the power.
        kept = np.empty(terms.shape[2], dtype=np.int64)
        count = _keep_large(terms, self.poisson, self.least - (1 + self.offset), kept)
        sums = np.zeros(kept.size, dtype=complex)
        for start in range(0, count, SLAB):
            slab = slice(start, min(count, start + SLAB))
            parts = self.x_terms @ terms[:, :, slab].transpose(1, 0, 2)
            found = np.zeros((2, parts.shape[2]))
            _powered_sums(parts, self.offset, self.partitions, self.x_phase, found)
            sums[kept[slab]] = found[0] + 1j * found[1]
        p = np.fft.irfft(self.w_phase @ sums.reshape(self.w_phase.size, -1), n=self.N + 1)
        p = np.maximum(p, 0)  # Rounding leaves about ±1e-15.
        return p / p.sum()


def distribution(
    M: int, N: int, partitions: int, couplings: Couplings, gamma: float, q: float
) -> Floats:
    """p(n) at one input, shape (N + 1,)."""
    return Average(M, N, partitions, couplings, gamma).distribution(q)


def activity(
    M: int, partitions: int, couplings: Couplings, gamma: float, q: float
) -> tuple[float, float]:
    """The mean and variance of ȳ, the average of y over compartments."""
    return averaged(M, partitions, couplings, gamma, q, 0)[::2]


def averaged(
    M: int, partitions: int, couplings: Couplings, gamma: float, q: float, time: float
) -> tuple[float, float, float]:
    """As `kernels.averaged`, for effectors that each pick a compartment and stay in it."""
    receptors, chances = likely_counts(M, partitions)
    what = f"The moments with exchange, M={M:,} and partitions={partitions:,},"
    seconds = 1e-8 * receptors.size * M
    checks.within_time(what, seconds, "Use a smaller M.", limit=360)
    fullest = couplings(receptors[-1])
    table = [kernels.averaged(fullest[: a + 1], gamma, q, time) for a in receptors]
    means, own, shared = np.transpose(table)
    mean = chances @ means
    deviations = means - mean
    first, last = receptors[0], receptors[-1]
    covariance = 0.0  # of two compartments, which compete for the same M receptors
    for a, chance, deviation in zip(receptors, chances, deviations, strict=True):
        other = kernels.binomial(M - a, 1 / (partitions - 1))[first : last + 1]
        covariance += chance * deviation * (other @ deviations[: other.size])
    within = chances @ (shared + deviations**2)
    pair = max(0.0, float(within + (partitions - 1) * covariance) / partitions)
    return float(mean), float(chances @ (own + deviations**2)), pair
