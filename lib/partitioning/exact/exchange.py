"""The average over all placements of molecules in compartments, without listing them.

With Poisson numbers of both species, compartments are independent, and the generating function
of the whole is one compartment's raised to the power π. Its term with totals M and N is the
answer. Fourier sums over the unit circles of x (receptors), w (effectors) and z (active
effectors) pick out that term.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import gammaln

from .. import checks
from ..checks import Floats
from ..compiled import kernel, one_thread
from . import compartment, kernels

TAIL = 1e-14
Couplings = Callable[[int], Floats]  # β_m for m = 0 … a


def likely_counts(total: int, partitions: int) -> tuple[Any, Floats]:
    """The numbers that one compartment plausibly holds, and their probabilities."""
    p = kernels.binomial(total, 1 / partitions)
    counts = np.flatnonzero(p * partitions > TAIL)
    return counts, p[counts]


def _fourier(total: int, partitions: int, counts: Any) -> tuple[Any, Any]:
    """Poisson(count) × x^count at points x of the unit circle, and x^-total."""
    # Totals that differ by `points` are confused; this many makes the others negligible.
    points = math.ceil(8.2 * math.sqrt(total) + 11)
    mean = total / partitions
    poisson = np.exp(counts * math.log(mean) - mean - gammaln(counts + 1))
    turns = np.arange(points)[:, None]
    circle = np.exp(2j * np.pi * np.arange(points) / points)
    return circle[turns * counts % points] * poisson, circle[-turns[:, 0] * total % points]


@kernel(fastmath={"contract", "reassoc"})
def _powered_sums(h: Any, power: int, x_phase: Any, w_phase: Any) -> Any:
    """Σ (1 + h[x, z, w])^power × x_phase[x] × w_phase[w], for each z.

    Squaring h rather than 1 + h keeps its digits when there are many, nearly empty compartments.
    """
    sums = np.zeros(h.shape[1], dtype=np.complex128)
    re, im, base_re, base_im = np.empty((4, h.shape[2]))
    top = 0
    while power >> (top + 1):
        top += 1
    for x in range(h.shape[0]):
        for z in range(sums.size):
            for w in range(re.size):
                re[w] = base_re[w] = h[x, z, w].real
                im[w] = base_im[w] = h[x, z, w].imag
            for bit in range(top - 1, -1, -1):
                for w in range(re.size):
                    a, b = re[w], im[w]
                    re[w], im[w] = a * (2 + a) - b * b, 2 * b * (1 + a)
                if power >> bit & 1:
                    for w in range(re.size):
                        a, b, c, d = re[w], im[w], base_re[w], base_im[w]
                        re[w], im[w] = a + c + a * c - b * d, b + d + a * d + b * c
            real = imaginary = 0.0
            for w in range(re.size):
                real += (1 + re[w]) * w_phase[w].real - im[w] * w_phase[w].imag
                imaginary += (1 + re[w]) * w_phase[w].imag + im[w] * w_phase[w].real
            sums[z] += complex(real, imaginary) * x_phase[x]
    return sums


@one_thread
def distribution(
    M: int, N: int, partitions: int, couplings: Couplings, gamma: float, q: float
) -> Floats:
    """p(n), shape (N + 1,)."""
    receptors, chances = likely_counts(M, partitions)
    effectors, _ = likely_counts(N, partitions)
    most = int(effectors[-1])
    table = np.empty((receptors.size, effectors.size, most + 1))
    for row, (a, chance) in enumerate(zip(receptors, chances, strict=True)):
        # A rare compartment needs less accuracy, and its narrower window is much cheaper.
        tail = min(1e-4, TAIL / (chance * partitions))
        p = compartment.distribution(couplings(a), gamma, q, most, tail)
        table[row] = kernels.thinned(p, int(effectors[0]))
    if not table[:, :, 1:].any():
        return np.eye(1, N + 1)[0]

    x_terms, x_phase = _fourier(M, partitions, receptors)
    w_terms, w_phase = _fourier(N, partitions, effectors)
    # h is the generating function minus 1, and the empty compartment's part is taken exactly.
    offset = -1.0
    if receptors[0] == effectors[0] == 0:
        table[0, 0] = 0
        offset = math.expm1(-(M + N) / partitions)
    in_z = np.fft.rfft(table.transpose(0, 2, 1), n=N + 1, axis=1)
    in_z_w = (in_z.reshape(-1, effectors.size) @ w_terms.T).reshape(receptors.size, -1)
    sums = np.zeros(in_z.shape[1], dtype=complex)
    for x in range(0, x_phase.size, 16):  # in slabs, to bound the memory
        h = x_terms[x : x + 16] @ in_z_w
        h += offset
        h = h.reshape(-1, sums.size, w_phase.size)
        sums += _powered_sums(h, partitions, x_phase[x : x + 16], w_phase)
    p = np.maximum(np.fft.irfft(sums, n=N + 1), 0)  # Rounding leaves about ±1e-15.
    return p / p.sum()


def activity(
    M: int, partitions: int, couplings: Couplings, gamma: float, q: float
) -> tuple[float, float]:
    """The mean and variance of ȳ, the average of y over compartments.

    Each effector picks its compartment by itself, so n is binomial with probability ȳ.
    """
    receptors, chances = likely_counts(M, partitions)
    checks.within_time(
        f"The moments with exchange, M={M:,} and partitions={partitions:,},",
        1e-8 * receptors.size * M,
        "Use a smaller M.",
        limit=360,
    )
    means, variances = np.array([kernels.activity(couplings(a), gamma, q) for a in receptors]).T
    mean = chances @ means
    deviations = means - mean
    first, last = receptors[0], receptors[-1]
    covariance = 0.0  # of two compartments, which compete for the same M receptors
    for a, chance, deviation in zip(receptors, chances, deviations, strict=True):
        other = kernels.binomial(M - a, 1 / (partitions - 1))[first : last + 1]
        covariance += chance * deviation * (other @ deviations[: other.size])
    within = chances @ (variances + deviations**2)
    return float(mean), max(0.0, float(within + (partitions - 1) * covariance) / partitions)
