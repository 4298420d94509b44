"""Distributions of the input q = α/(α + 1), as weighted points."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from .information import mutual_information
from .support import checks
from .support.checks import Floats
from .support.density import Density, Mass, heights

PLAIN_NODES = 32  # for a density, where no tolerance says how many
MOST_NODES = 2000  # Finding so many takes seconds, and the time grows as the cube.
MOST_POINTS = 100_000  # evenly spaced; far more than any response can tell apart
TOLERANCE = 1e-6  # bits, to which a density is integrated


@dataclass(frozen=True, eq=False, init=False)
class Inputs:
    """Values of the input q with their probabilities. Any `response` takes them as `inputs`.

    Parameters
    ----------
    q : sequence of float
        Each from 0 to 1: the probability that a receptor is active.
    weights : sequence of float, optional
        One for each q, at least 0. They are scaled to sum to 1, and are equal by default.

    Examples
    --------
    >>> Inputs(q=[0.1, 0.9], weights=[3, 1]).weights
    array([0.75, 0.25])
    """

    q: Floats
    weights: Floats

    def __init__(self, q: ArrayLike, weights: ArrayLike | None = None) -> None:
        points = checks.numbers("q", q, high=1)
        given = np.ones(points.size) if weights is None else weights
        mass = checks.numbers("weights", given, -checks.ROUND_OFF, 1e300)
        fits = mass.size == points.size and mass.min() > -checks.ROUND_OFF * mass.max()
        wanted = f"one number for each of the {points.size} q, none negative and not all zero"
        checks.require(fits, "weights", wanted, weights)
        mass = np.maximum(mass, 0)
        # Weights that already sum to 1 keep every bit, so that saving and loading is lossless.
        total = 1.0 if abs(mass.sum() - 1) < 1e-14 else mass.sum()
        checks.assign(self, q=points, weights=checks.frozen(mass / total))


InputsLike = Inputs | Sequence[float] | Floats | Density


def midpoints(count: int) -> Floats:
    """Inputs at the centres of equal bins of q.

    Parameters
    ----------
    count : int
        The number of bins, from 1 to 100,000.

    Returns
    -------
    ndarray, shape (count,)

    Examples
    --------
    >>> midpoints(4)
    array([0.125, 0.375, 0.625, 0.875])
    """
    count = checks.integer("count", count, 1, MOST_POINTS)
    return (np.arange(count) + 0.5) / count


def with_endpoints(count: int) -> Floats:
    """Evenly spaced inputs from q = 0 to q = 1, as for drawing a curve.

    Parameters
    ----------
    count : int
        The number of inputs, from 2 to 100,000.

    Returns
    -------
    ndarray, shape (count,)

    Examples
    --------
    >>> with_endpoints(3)
    array([0. , 0.5, 1. ])
    """
    return np.linspace(0, 1, checks.integer("count", count, 2, MOST_POINTS))


_gauss_legendre = cache(np.polynomial.legendre.leggauss)


def quadrature(count: int, density: Density | None = None) -> Inputs:
    """Weighted inputs that stand for a continuous density of q: Gauss-Legendre nodes in √q.

    Responses change fastest near q = 0, and the square root puts more nodes there. If the density
    has peaks or steps that these nodes would miss, the nodes go where its mass is instead.

    Parameters
    ----------
    count : int
        The number of nodes, from 1 to 2,000. A very narrow density may get fewer.
    density : function, optional
        From q in (0, 1) to a number ≥ 0. It need not be normalised, and is uniform by default.

    Returns
    -------
    Inputs

    Examples
    --------
    >>> nodes = quadrature(8, density=lambda q: q)
    >>> print(round(nodes.weights @ nodes.q, 6))
    0.666667
    """
    count = checks.integer("count", count, high=MOST_NODES)
    if density is None:
        return Inputs(*_plain_nodes(count, None))
    mass = Mass.of(density)
    q, weights = _plain_nodes(count, mass)
    if weights.any() and _resolves(*_plain_nodes(max(count, PLAIN_NODES), mass), mass):
        return Inputs(q, weights)
    return Inputs(*mass.nodes(count))


def _plain_nodes(count: int, mass: Mass | None) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes in √q, with weights that are not yet normalised."""
    nodes, weights = _gauss_legendre(count)
    root = (nodes + 1) / 2
    q, weights = root**2, weights * root
    return q, weights if mass is None else weights * heights(mass.density, q)


def _resolves(q: Floats, weights: Floats, mass: Mass) -> bool:
    """Whether these nodes give the right bits for 100 effectors, with weak and strong coupling."""

    def bits(q: Floats, weights: Floats, beta: float) -> float:
        # On this scale, the noise of N independent effectors is 1/√N at every input.
        angle = 2 * np.arcsin(np.sqrt((1 + beta) * q / (1 + beta * q)))
        outputs = np.linspace(-0.4, 3.5, 79)  # 0 to π, with four widths to spare, in half widths
        p = softmax(-100 / 2 * (angle[:, None] - outputs) ** 2, axis=1)
        return mutual_information(p, weights / weights.sum())

    # The tolerance tightens for more nodes, from which people expect more.
    tolerance = max(TOLERANCE, 1e-3 * (PLAIN_NODES / q.size) ** 4)
    fine = mass.nodes(3 * PLAIN_NODES)
    gaps = (abs(bits(q, weights, beta) - bits(*fine, beta)) for beta in (0, 3, 20))
    return bool(weights.any()) and all(gap < tolerance for gap in gaps)


def as_inputs(inputs: InputsLike) -> Inputs:
    """Points from any form of `inputs`. A density gets 32 nodes from `quadrature`."""
    if isinstance(inputs, Inputs):
        return inputs
    if callable(inputs):
        return quadrature(PLAIN_NODES, inputs)
    return Inputs(checks.numbers("inputs (values of q)", inputs, high=1))


def reusable(inputs: InputsLike | None) -> Inputs | Mass | None:
    """`inputs` for many models to share: a density is searched once, and a list is read once."""
    if inputs is None:
        return None
    return Mass.of(inputs) if callable(inputs) else as_inputs(inputs)
