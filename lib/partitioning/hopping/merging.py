"""When molecules hop many times between events, a few large cells do the work of many small ones.

What the small cells still do is to make a pair meet again and again, which is of no use to an
effector that is already active. So the large cells get a weaker coupling, by just that much.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ellipkm1

from ..support.checks import Floats
from .cells import Scales

HOPS = 4  # Cells are merged until there are about this many hops between events.
NEGLIGIBLE = 0.01  # meetings of a pair during one stay


def returns(cells: float, decay: ArrayLike) -> Any:
    """The time that a pair goes on to spend in one cell, above its share by chance.

    It starts in one cell of a periodic grid, and is followed until it is lost at the rate `decay`.
    Both are in units of the residence time. This is the grid's Green function at the origin.
    """
    rate, n = np.asarray(decay, dtype=float), math.sqrt(max(1, cells))
    if n > 64:
        rate = np.maximum(rate, 1e-3 / cells)
        endless = 2 / math.pi * ellipkm1(rate * (4 + rate) / (2 + rate) ** 2) / (2 + rate)
        # If the pair feels the edge, a smaller grid is the same but for a logarithm.
        finite = _on_square(64, rate * cells / 64**2) + math.log(n / 64) / math.pi
        return np.where(rate * cells > 100, endless - 1 / (rate * cells), finite)
    low = math.floor(n)
    part = (low**-2 - n**-2) / (low**-2 - (low + 1) ** -2)
    return (1 - part) * _on_square(low, rate) + part * _on_square(low + 1, rate)


def _on_square(n: int, decay: Any) -> Any:
    """The sum over modes, which has a closed form in one of the two directions."""
    decay = np.maximum(decay, 1e-3 / n**2)  # Below this, nothing changes but rounding errors.
    theta = 2 * np.arcsinh(np.sqrt(decay[..., None] / 2 + np.sin(np.pi * np.arange(n) / n) ** 2))
    total = np.mean(1 / (np.tanh(n * theta / 2) * np.sinh(theta)), axis=-1)
    return (total - 1 / (decay * n**2)) * (n > 1)


def returns_in_box(across: float, decay: Floats) -> Floats:
    """`returns` for a square of `across` × `across` cells between walls, from any start."""

    def box(n: int) -> Floats:
        # One direction's modes are half of those of a ring of twice the size.
        rate = np.maximum(decay, 1e-3 / n**2)
        row = rate[:, None] / 2 + np.sin(np.pi * np.arange(n) / (2 * n)) ** 2
        theta = 2 * np.arcsinh(np.sqrt(row))
        ring = 1 / (np.tanh(n * theta) * np.sinh(theta))
        return np.mean(ring + 1 / (4 * n * row * (1 + row)), axis=1) - 1 / (rate * n**2)

    low = math.floor(across := max(1, across))
    part = math.log(across / low) / math.log(1 + 1 / low)
    return (1 - part) * box(low) + part * box(low + 1)


def pair_time(times: tuple[float, ...]) -> float:
    """The residence time of both species that would part a pair just as fast."""
    parting = 1 / times[0] + 1 / times[1]
    return 2 / parting if parting else math.inf


def meeting_rate(scales: Scales) -> float:
    """k, for one of `scales.partitions` equal cells."""
    return scales.gamma * scales.beta * scales.partitions / scales.M


def event_rate(scales: Scales) -> float:
    """The rate of the fastest change that a molecule's position matters for."""
    switching = scales.gamma * (1 + scales.beta)
    # A receptor's flicker counts only if pairs stay together long enough to meet twice.
    matters = meeting_rate(scales) * min(scales.times) > NEGLIGIBLE
    return max(switching, 2.0 if matters else 0.0)


def in_the_plane(scales: Scales) -> Scales:
    """Fewer cells of the same kind, with the same diffusion constant at long range."""
    fine = math.sqrt(scales.partitions)
    coarse = max(1, round(fine * math.sqrt(min(1, HOPS * min(scales.times) * event_rate(scales)))))
    if coarse >= round(fine):
        return scales
    growth, tau = (fine / coarse) ** 2, pair_time(scales.times)
    # Events cut the returns short; the rate is that at q = 1/2.
    decay = tau * scales.gamma * (1 + scales.beta / 2)
    lost = tau * float(returns(fine**2, decay) - returns(coarse**2, decay * growth))
    return scales._replace(
        beta=scales.beta / (1 + meeting_rate(scales) * lost),
        partitions=coarse**2,
        times=(scales.times[0] * growth, scales.times[1] * growth),
    )
