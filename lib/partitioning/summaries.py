"""Single numbers that sum up a curve. An error is a standard error, and 0 for an exact result."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .response import Response, SimulatedResponse, row_means, row_variances
from .support import checks
from .support.checks import Floats

SUMMIT = 0.85  # The inputs whose noise is above this share of the highest make up the peak.
SIGNIFICANT = 2  # standard errors, which chance exceeds once in twenty times

# A Response, or a summary with its q, N, mean, variance and information(), and errors for them.
AnyResponse = Any


def _estimate(response: Response, statistic: Callable[[Floats], float]) -> tuple[float, float]:
    """A statistic of the table p(n | q), and its standard error."""
    error = response.standard_error(statistic) if isinstance(response, SimulatedResponse) else 0
    return float(statistic(response.p)), float(error)


def peak_noise(response: Response) -> tuple[float, float]:
    """The largest noise over the inputs.

    The highest of many noisy points is too high. So for a simulation this is the top of a parabola
    through the points around the peak, taken as equally spaced.

    Parameters
    ----------
    response : Response
        Exact or simulated.

    Returns
    -------
    noise, error : float
        σ²/N and its standard error, which is 0 for an exact response.

    Examples
    --------
    >>> peak_noise(Response(q=[0, 0.5, 1], p=[[1, 0], [0.5, 0.5], [0, 1]]))
    (0.25, 0.0)
    """
    if not isinstance(response, SimulatedResponse):
        return float(response.variance.max() / response.N), 0.0
    order = np.argsort(response.q)
    noise = response.variance[order]
    top = int(noise.argmax())
    # The peak runs until the noise is low on each side, and has at least the top's neighbours.
    low = np.flatnonzero(noise < SUMMIT * noise[top])
    first = min(low[low < top].max(initial=-1) + 1, max(top - 1, 0))
    last = max(low[low > top].min(initial=noise.size) - 1, min(top + 1, noise.size - 1))
    near = order[first : last + 1]
    x, degree = np.linspace(-1, 1, near.size), min(2, near.size - 1)
    coefficients = np.linalg.pinv(np.vander(x, degree + 1))
    fit = np.vander(np.linspace(-1, 1, 101), degree + 1) @ coefficients  # from points to the curve
    return _estimate(response, lambda p: (fit @ row_variances(p[near])).max() / response.N)


def early_share(response: Response, q: float = 0.1) -> tuple[float, float]:
    """The share of its full height that the mean response has at a weak input.

    It is q for a straight line and near 1 for a step, so lower means more graded. The full height
    is that at the largest input.

    Parameters
    ----------
    response : Response
        Exact or simulated.
    q : float, default 0.1
        The weak input, within the response's range. The mean is interpolated there.

    Returns
    -------
    share, error : float
        The error is a standard error, and 0 for an exact response.
    """
    order = np.argsort(response.q)
    inputs = response.q[order]
    q = checks.number("q", q, inputs[0], inputs[-1])
    if response.mean[order[-1]] == 0:
        raise ValueError("the response must be above 0 at its largest input")

    def share(p: Floats) -> float:
        mean = row_means(p[order])
        return float(np.interp(q, inputs, mean) / mean[-1])

    return _estimate(response, share)


def bits_of(responses: Iterable[AnyResponse]) -> Floats:
    """The information of each response.

    Parameters
    ----------
    responses : iterable of Response
        One or more, exact or simulated. A summary such as `Gain.with_barriers` serves too.

    Returns
    -------
    ndarray, shape (2, responses)
        The bits, and their standard errors, which are 0 for an exact response.
    """
    listed = list(responses) if isinstance(responses, Iterable) else []
    are_responses = listed and all(hasattr(each, "variance") for each in listed)
    checks.require(are_responses, "responses", "a list of one or more Response", responses)
    errors = [r.information_error() if hasattr(r, "information_error") else 0 for r in listed]
    return np.array([[r.information() for r in listed], errors])


def contenders(bits: Floats, errors: Floats, least: float = 0) -> NDArray[np.intp]:
    """`near_best` for plain numbers.

    Parameters
    ----------
    bits, errors : ndarray, shape (points,)
        The values of a scan, and their standard errors.
    least : float, default 0
        A shortfall of up to this many bits never rules a point out.

    Returns
    -------
    ndarray of int
        The places of the highest value, and then of those that may be as high.
    """
    order = np.argsort(-bits, kind="stable")
    allowed = np.maximum(least, SIGNIFICANT * np.hypot(errors[order], errors[order[0]]))
    return order[bits.max() - bits[order] <= allowed]


def is_bracketed(good: NDArray[np.intp], count: int) -> bool:
    """Whether a scan is clearly worse at both ends than at its best.

    Parameters
    ----------
    good : ndarray of int
        The scan's `contenders`.
    count : int
        How many points it has.

    Returns
    -------
    bool
    """
    return bool(good.min() > 0 and good.max() < count - 1)


def near_best(responses: Iterable[Response]) -> NDArray[np.intp]:
    """The most informative response of a scan, and those that sampling cannot rule out.

    Those fall short of it by at most two standard errors of the difference. The runs are taken as
    independent.

    Parameters
    ----------
    responses : iterable of Response
        The points of a scan, in order.

    Returns
    -------
    ndarray of int
        Their places in the scan, best first.
    """
    return contenders(*bits_of(responses))


def bracketed_best(responses: Iterable[Response]) -> int | None:
    """Where a scan has its optimum.

    Parameters
    ----------
    responses : iterable of Response
        The points of a scan, in order.

    Returns
    -------
    int or None
        The place of the most informative, or None if an end of the scan may be as good.
    """
    bits, errors = bits_of(responses)
    good = contenders(bits, errors)
    return int(good[0]) if is_bracketed(good, bits.size) else None


def fitted_size(M: ArrayLike, best: ArrayLike) -> float:
    """The best size of compartment, from a straight line through the origin and the optima.

    Parameters
    ----------
    M : sequence of int
        Numbers of receptors.
    best : sequence of int
        π* for each. Systems whose best is one compartment are left out.

    Returns
    -------
    float
        M/π*, in receptors. It is inf if every system is left out.

    Examples
    --------
    >>> fitted_size(M=[2, 6, 12], best=[1, 3, 6])
    2.0
    """
    receptors, counts = checks.numbers("M", M, low=1), checks.numbers("best", best, low=1)
    if receptors.size != counts.size:
        raise ValueError(f"best must hold one π* for each of the {receptors.size} values of M")
    used = receptors * (counts > 1)
    return float(used @ used / (used @ counts)) if used.any() else math.inf
