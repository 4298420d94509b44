"""The steady state of one well-mixed compartment. `couplings[m]` is β_m for m = 0 … M."""

import numpy as np

from ..support import checks
from ..support.checks import Floats
from . import kernels

TAIL = 1e-15  # the probability that a window may leave out at each edge
REMEDY = "Use moments(), or fewer molecules."


def _cost(M: int, N: int, q: float, bounds: tuple[int, int, int, int]) -> float:
    """CPU seconds for the window `bounds`. It raises if that would not fit in memory."""
    narrow, wide = sorted([bounds[1] - bounds[0] + 1, bounds[3] - bounds[2] + 1])
    what = f"The distribution of a compartment with M={M:,} and N={N:,} at q={q:.3g}"
    checks.within_memory(what, 8.0 * wide * narrow**2, REMEDY)
    # Seconds for each operation of the reduction, and for each receptor.
    return 2e-10 * wide * narrow**3 + 2e-8 * M


def seconds(couplings: Floats, gamma: float, q: float, N: int) -> float:
    """The rough cost of one solution. It raises if that would not fit in memory."""
    return _cost(couplings.size - 1, N, q, kernels.window(couplings, gamma, q, N, TAIL))


def _solve(
    couplings: Floats, gamma: float, q: float, N: int, tail: float
) -> tuple[Floats, slice, slice]:
    """p(m, n) on the window that holds all but `tail`, and that window's m and n."""
    m_low, m_high, n_low, n_high = bounds = kernels.window(couplings, gamma, q, N, tail)
    _cost(couplings.size - 1, N, q, bounds)
    block = kernels.joint(couplings, gamma, q, N, bounds)
    return block, slice(m_low, m_high + 1), slice(n_low, n_high + 1)


def joint(couplings: Floats, gamma: float, q: float, N: int) -> Floats:
    """p(m, n), shape (M + 1, N + 1)."""
    block, m, n = _solve(couplings, gamma, q, N, TAIL)
    p = np.zeros((couplings.size, N + 1))
    p[m, n] = block
    return p


def distribution(couplings: Floats, gamma: float, q: float, N: int, tail: float = TAIL) -> Floats:
    """p(n), shape (N + 1,)."""
    block, _, n = _solve(couplings, gamma, q, N, tail)
    p = np.zeros(N + 1)
    p[n] = block.sum(axis=0)
    return p / p.sum()
