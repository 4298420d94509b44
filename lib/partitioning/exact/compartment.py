"""The steady state of one well-mixed compartment. `couplings[m]` is β_m for m = 0 … M."""

import numpy as np

from ..support import checks
from ..support.checks import Floats
from . import kernels

TAIL = 1e-15  # the probability that a window may leave out at each edge
REMEDY = "Use moments(), or fewer molecules."


def _sides(bounds: tuple[int, ...]) -> list[int]:
    """The narrow and the wide side of a window."""
    m_low, m_high, n_low, n_high = bounds
    return sorted([m_high - m_low + 1, n_high - n_low + 1])


def _window(couplings: Floats, gamma: float, q: float, N: int, tail: float) -> tuple[int, ...]:
    """`kernels.window`. It raises if solving on that window would not fit in memory."""
    bounds = kernels.window(couplings, gamma, q, N, tail)
    narrow, wide = _sides(bounds)
    M = couplings.size - 1
    what = f"The distribution of a compartment with M={M:,} and N={N:,} at q={q:.3g}"
    checks.within_memory(what, 8.0 * wide * narrow**2, REMEDY)
    return bounds


def seconds(couplings: Floats, gamma: float, q: float, N: int) -> float:
    """The rough cost of one solution. It raises if that would not fit in memory."""
    narrow, wide = _sides(_window(couplings, gamma, q, N, TAIL))
    # Seconds for each operation of the reduction, and for each receptor.
    return 2e-10 * wide * narrow**3 + 2e-8 * (couplings.size - 1)


def joint(couplings: Floats, gamma: float, q: float, N: int) -> Floats:
    """p(m, n), shape (M + 1, N + 1)."""
    m_low, m_high, n_low, n_high = bounds = _window(couplings, gamma, q, N, TAIL)
    p = np.zeros((couplings.size, N + 1))
    p[m_low : m_high + 1, n_low : n_high + 1] = kernels.joint(couplings, gamma, q, N, bounds)
    return p


def distribution(couplings: Floats, gamma: float, q: float, N: int, tail: float = TAIL) -> Floats:
    """p(n), shape (N + 1,)."""
    _, _, n_low, n_high = bounds = _window(couplings, gamma, q, N, tail)
    p = np.zeros(N + 1)
    p[n_low : n_high + 1] = kernels.joint(couplings, gamma, q, N, bounds).sum(axis=0)
    return p / p.sum()
