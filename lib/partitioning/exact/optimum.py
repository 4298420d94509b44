"""The number of compartments that carries the most information."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from itertools import islice

import numpy as np

from ..inputs import Inputs, InputsLike, quadrature, reusable
from ..support import checks
from ..support.checks import Floats
from ..support.density import Mass
from . import convergence, limits
from .model import Model

MOST_COUNTS = 100_000  # in one scan, so that an endless iterable is refused
TIE = 1e-9  # bits; closer values count as equal, and the fewer compartments win


def _check_total(models: list[Model], inputs: Inputs | Mass | None) -> None:
    """Each response refuses its own excess. This adds them up, from a sample, before the first."""
    if len(models) < 2:
        return
    first = models[0]
    if not isinstance(inputs, Inputs):
        inputs = quadrature(convergence.nodes_needed(first.N, first.beta, first.gamma))
    ordered = sorted(models, key=lambda model: model.partitions)
    picks = np.unique(np.geomspace(1, len(models), 8).round().astype(int)) - 1
    seconds = [limits.check_size(ordered[i], inputs.q) for i in picks]
    total = float(np.exp(np.interp(range(len(models)), picks, np.log(seconds))).sum())
    what = f"Trying {len(models):,} numbers of compartments with M={first.M:,} and N={first.N:,}"
    checks.within_time(what, total, "Use fewer partitions or inputs.")


def information_scan(
    model: Model, *, partitions: Iterable[int], inputs: InputsLike | None = None
) -> Floats:
    """The information of a model with each number of compartments.

    Parameters
    ----------
    model : Model
        Its own `partitions` is ignored. Its `exchange` is kept.
    partitions : iterable of int
        The values of π to try.
    inputs : sequence of float, Inputs or function, optional
        Equally likely values of q, values with weights, or a density as a function of q.
        By default, q is uniform on (0, 1).

    Returns
    -------
    ndarray, shape (partitions,)
        Bits.

    Examples
    --------
    >>> information_scan(Model(M=2, N=2), partitions=[1, 2]).round(3)
    array([0.332, 0.463])
    """
    counts = list(islice(partitions, MOST_COUNTS + 1))
    checks.integer("the length of partitions", len(counts), low=0, high=MOST_COUNTS)
    models = [replace(model, partitions=count) for count in counts]
    inputs = reusable(inputs)
    _check_total(models, inputs)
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
    """The number of compartments that carries the most information, with exchange.

    The search climbs from π = M/2 to a peak, and compares that with the mixed system.

    Parameters
    ----------
    M, N : int
        The numbers of receptors and of effectors.
    beta : float, default 20
        β, the strength of the coupling, with no unit. If the coupling is linear, it is an
        effector's rate of turning on over that of turning off, when all receptors are active.
    gamma : float, default 1
        γ, an effector's rate of turning off, per receptor lifetime.
    phi : float, optional
        φ, for Michaelis-Menten coupling, as in `Model`. By default, the coupling is linear.
    coupling : function, optional
        Your own coupling, as in `Model`.
    inputs : sequence of float, Inputs or function, optional
        Equally likely values of q, values with weights, or a density as a function of q.
        By default, q is uniform on (0, 1).
    candidates : iterable of int, optional
        Try each of these π and no other. Give them if your coupling may have several peaks.

    Returns
    -------
    int
        π*. It is 1 if partitioning does not pay. In a tie, the fewer compartments win.

    Examples
    --------
    >>> optimal_partitions(M=12, N=12)
    5
    >>> optimal_partitions(M=12, N=12, beta=1)
    1
    """
    model = Model(M=M, N=N, beta=beta, gamma=gamma, phi=phi, coupling=coupling, exchange=True)
    inputs = reusable(inputs)

    @cache
    def bits(count: int) -> float:
        return float(information_scan(model, partitions=[count], inputs=inputs)[0])

    if candidates is None:
        # The best compartment holds about two receptors, and a climb takes about six probes.
        start = max(2, model.M // 2 - 1)
        _check_total([model, *[replace(model, partitions=start)] * 6], inputs)
        tried = [1, peak(bits, start)]
    else:
        listed = checks.numbers("candidates", candidates, low=1)
        tried = sorted(checks.integer("each value of candidates", count) for count in listed)
        _check_total([replace(model, partitions=count) for count in tried], inputs)
    most = max(map(bits, tried))
    return next(count for count in tried if bits(count) >= most - TIE)


def peak(score: Callable[[int], float], start: int) -> int:
    """A local maximum over 2, 3, ...

    A score is costly and nearly a parabola in log π, so each probe goes to the top of the parabola
    through the best point and its neighbours, within the bracket that is known so far.
    """
    stride = max(1, start // 50)  # Closer scores would differ by little more than a tie.
    known = {count: score(count) for count in (start, start + stride)}
    while True:
        most = max(known.values())
        best = min(count for count in known if known[count] >= most - TIE)
        low = max((count for count in known if count < best), default=1)
        high = min((count for count in known if count > best), default=2 * best + 1)
        if high - low == 2:
            return best
        top: float | None
        if len(known) == 2:  # One more stride uphill.
            top = best + (stride if best > start else -stride)
        # If seven probes have not found it, every second one halves, which is slow but sure.
        elif (top := _top_of_parabola(known, best)) is None or (len(known) > 7 and len(known) % 2):
            wider = high if best > min(known) and high - best > best - low else low
            top = high - 1 if best == max(known) else (best + wider) / 2
        probe = min(high - 1, max(low + 1, round(top)))
        if probe == best:  # Then a neighbour that is not yet known, toward the top if there is one.
            upward = best - low == 1 or (top > best and high - best > 1)
            probe += 1 if upward else -1
        known[probe] = score(probe)


def _top_of_parabola(known: dict[int, float], best: int) -> float | None:
    """The π at the top of the parabola through three points around `best`, if it has a top."""
    counts = sorted(known)
    first = max(0, min(counts.index(best) - 1, len(counts) - 3))
    three = counts[first : first + 3]
    x, y = np.log(three), [known[count] for count in three]
    slopes = np.diff(y) / np.diff(x)
    if (bend := slopes[0] - slopes[1]) <= 0:
        return None
    top = (x[0] + x[1] + slopes[0] / bend * (x[2] - x[0])) / 2
    # A parabola is trusted only nearby.
    return math.exp(np.clip(top, math.log(best / 4), math.log(best * 2)))
