"""The table p(n | q) that every model yields."""

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Floats
from .files import PathLike
from .information import Capacity, capacity, mutual_information
from .inputs import Inputs


class Response:
    """The distribution of n, the number of active effectors, for each of a set of inputs.

    Parameters
    ----------
    q : shape (K,)
        Inputs, from 0 to 1.
    p : shape (K, N + 1)
        ``p[i, n]`` is p(n | q[i]).
    weights : shape (K,), optional
        The probability of each input; equal by default.
    """

    def __init__(self, *, q: ArrayLike, p: ArrayLike, weights: ArrayLike | None = None) -> None:
        inputs = Inputs(q, weights)
        wanted = f"p must have one row of 2 or more probabilities for each of {inputs.q.size} q"
        try:
            table = np.array(p, dtype=float)
        except (TypeError, ValueError):
            raise ValueError(wanted) from None
        if table.ndim != 2 or len(table) != inputs.q.size or table.shape[1] < 2:
            raise ValueError(f"{wanted}; got shape {table.shape}")
        for q_value, row in zip(inputs.q, table, strict=True):
            if not ((row >= 0).all() and abs(row.sum() - 1) <= 1e-8):
                raise ValueError(
                    f"each row of p must be non-negative and sum to 1; at q={q_value:g} "
                    f"the least value is {row.min():g} and the sum is {row.sum():.10g}"
                )
        self.q: Floats = inputs.q
        self.weights: Floats = inputs.weights
        self.p: Floats = checks.frozen(table)

    @property
    def N(self) -> int:
        """The number of effectors."""
        return self.p.shape[1] - 1

    @property
    def mean(self) -> Floats:
        """The mean of n for each input."""
        return row_means(self.p)

    @property
    def variance(self) -> Floats:
        """The variance of n for each input."""
        return row_variances(self.p)

    def information(self) -> float:
        """The mutual information between q and n, in bits."""
        return mutual_information(self.p, self.weights)

    def capacity(self, *, tolerance: float = 1e-6) -> Capacity:
        """The most information that any weights on these inputs give, to `tolerance` bits."""
        tolerance = checks.number("tolerance", tolerance, 1e-10, 1)
        checks.within_memory(
            f"The capacity over {self.q.size:,} inputs", 80.0 * self.q.size**2, "Use fewer inputs."
        )
        return capacity(self.p, tolerance)

    def to_csv(self, path: PathLike) -> None:
        """Save every digit, and for a simulation every replica."""
        from .response_csv import write  # That module builds Responses, so it imports this one.

        write(self, path)

    @staticmethod
    def from_csv(path: PathLike) -> "Response":
        """Load what `to_csv` saved."""
        from .response_csv import read

        return read(path)

    def __repr__(self) -> str:
        return f"<Response: {self.q.size} inputs, N={self.N}, {self.information():.4f} bits>"


def row_means(p: Floats) -> Floats:
    return p @ np.arange(p.shape[1], dtype=float)


def row_variances(p: Floats) -> Floats:
    deviations = np.arange(p.shape[1]) - row_means(p)[:, None]
    return (p * deviations**2).sum(axis=1)
