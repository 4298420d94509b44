"""The number of compartments that carries the most information."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache

import numpy as np

from .. import checks
from ..checks import Floats
from ..inputs import InputsLike
from .model import Model

TIE = 1e-9  # bits; closer values count as equal, and the fewer compartments win


def information_scan(
    model: Model, *, partitions: Iterable[int], inputs: InputsLike | None = None
) -> Floats:
    """The bits of `model` with each number of compartments."""
    models = [replace(model, partitions=count) for count in partitions]
    return np.array([each.response(inputs=inputs).information() for each in models])


def optimal_partitions(
    *,
    M: int,
    N: int,
    beta: float = 20,
    gamma: float = 1,
    phi: float | None = None,
    coupling: Callable[[float], float] | None = None,
    inputs: InputsLike | None = None,
    candidates: Iterable[int] | None = None,
) -> int:
    """π*, the best number of compartments with exchange. It is 1 if partitioning does not pay.

    The search climbs from π = M/2 to a peak and compares that with the mixed system. If your own
    coupling may give several peaks, list `candidates`, and every one is tried.
    """
    model = Model(M=M, N=N, beta=beta, gamma=gamma, phi=phi, coupling=coupling, exchange=True)

    @cache
    def bits(count: int) -> float:
        return float(information_scan(model, partitions=[count], inputs=inputs)[0])

    if candidates is None:
        tried = [1, peak(bits, start=max(2, round(model.M / 2)))]
    else:
        listed = checks.numbers("candidates", candidates, low=1)
        tried = sorted(checks.integer("each value of candidates", count) for count in listed)
    most = max(map(bits, tried))
    return next(count for count in tried if bits(count) >= most - TIE)


def peak(score: Callable[[int], float], start: int) -> int:
    """A local maximum over 2, 3, ...: bracket it with growing steps, then narrow the bracket."""
    best, step = start, max(1, start // 10)
    low, high = max(1, best - step), best + step
    if low > 1 and score(low) >= score(best) - TIE:
        while low > 1 and score(low) >= score(best) - TIE:
            step *= 2
            low, best, high = max(low // 2, low - step), low, best
    else:
        while score(high) > score(best) + TIE:
            step *= 2
            low, best, high = best, high, high + step
    while high - low > 2:
        wider = high - best if high - best > best - low else low - best
        probe = best + round(0.4 * wider)
        if score(probe) > score(best):
            best, probe = probe, best
        low, high = (probe, high) if probe < best else (low, probe)
    return best
