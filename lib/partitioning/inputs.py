"""Distributions of the input q = α/(α + 1), as weighted points."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Floats

Density = Callable[[float], float]


@dataclass(frozen=True, eq=False, init=False)
class Inputs:
    """Values of q with their probabilities. Weights are equal by default, and scaled to sum 1."""

    q: Floats
    weights: Floats

    def __init__(self, q: ArrayLike, weights: ArrayLike | None = None) -> None:
        points = checks.numbers("q", q, high=1)
        given = np.ones(points.size) if weights is None else weights
        mass = checks.numbers("weights", given, high=1e300)
        if mass.size != points.size or not mass.any():
            raise ValueError(
                f"weights must hold one number for each of the {points.size} values of q, "
                f"not all zero; got {weights!r}"
            )
        # Weights that already sum to 1 keep every bit, so that saving and loading is lossless.
        total = 1.0 if abs(mass.sum() - 1) < 1e-14 else mass.sum()
        checks.assign(self, q=points, weights=checks.frozen(mass / total))


InputsLike = Inputs | Sequence[float] | Floats | Density


def _count(count: Any, low: int = 1) -> int:
    return checks.integer("count", count, low, 100_000)


def midpoints(count: int) -> Floats:
    """The centres of `count` equal bins of q."""
    count = _count(count)
    return (np.arange(count) + 0.5) / count


def with_endpoints(count: int) -> Floats:
    """`count` evenly spaced values of q, from 0 to 1 inclusive."""
    return np.linspace(0, 1, _count(count, low=2))


_gauss_legendre = cache(np.polynomial.legendre.leggauss)


def quadrature(count: int, density: Density | None = None) -> Inputs:
    """Gauss-Legendre nodes in √q for a density on (0, 1), uniform by default.

    Responses change fastest near q = 0, and the square root puts more nodes there.
    The density need not be normalised.
    """
    nodes, weights = _gauss_legendre(checks.integer("count", count, high=2000))
    root = (nodes + 1) / 2
    q, weights = root**2, weights * root
    if density is not None:
        heights = [checks.number(f"the density at q={x:.3g}", density(x), high=1e300) for x in q]
        if not any(heights):
            raise ValueError(f"the density must be positive somewhere; it is 0 at {count} nodes")
        weights = weights * heights
    return Inputs(q, weights)


def as_inputs(inputs: InputsLike) -> Inputs:
    """Points from any form of `inputs`. A density gets 32 nodes."""
    if isinstance(inputs, Inputs):
        return inputs
    if callable(inputs):
        return quadrature(32, inputs)
    return Inputs(checks.numbers("inputs (values of q)", inputs, high=1))
