"""The exact model's parameters: what the solvers need to know of a `Model`, which imports them."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..support import checks
from ..support.checks import Floats

MOST_MOLECULES = 10**7  # A vector with an entry for each then takes 80 MB.


@dataclass(frozen=True, kw_only=True)
class System:
    """The fields of a `Model`, where they are described."""

    M: int
    N: int
    beta: float = 20
    gamma: float = 1
    partitions: int = 1
    exchange: bool = False
    phi: float | None = None
    coupling: Callable[[float], float] | None = None

    def __post_init__(self) -> None:
        checks.fields(self, checks.integer, "M", "N", "partitions", high=MOST_MOLECULES)
        checks.fields(self, checks.number, "beta")
        checks.fields(self, checks.positive, "gamma")
        checks.fields(self, checks.flag, "exchange")
        if self.phi is not None:
            checks.fields(self, checks.positive, "phi")
        if self.coupling is not None:
            wanted = "a function of x = πm/M, given without phi"
            is_usable = callable(self.coupling) and self.phi is None
            checks.require(is_usable, "coupling", wanted, self.coupling)
            self.couplings(1)

    @property
    def exchanging(self) -> bool:
        """Whether molecules change compartments: `exchange` is set, and there are at least two."""
        return self.exchange and self.partitions > 1

    def _coupling_at(self, x: Floats) -> Floats:
        """β f(x)."""
        if self.coupling is not None:
            x = np.array([checks.number(f"coupling({v:g})", self.coupling(float(v))) for v in x])
        elif self.phi is not None:
            x = x / (x + self.phi)
        return self.beta * x

    def couplings(self, receptors: int) -> Floats:
        """An effector's rate of turning on, over γ, for each number of active receptors beside it.

        Parameters
        ----------
        receptors : int
            How many receptors the compartment holds.

        Returns
        -------
        ndarray, shape (receptors + 1,)
            β_m for m = 0 … `receptors`.
        """
        count = checks.integer("receptors", receptors, low=0, high=MOST_MOLECULES)
        return self._coupling_at(np.arange(count + 1, dtype=float) * (self.partitions / self.M))

    def compartments(self) -> dict[tuple[int, int], int]:
        """What the compartments hold when the molecules are dealt out in turn.

        Returns
        -------
        dict
            {(receptors, effectors): how many compartments hold that}, fullest first.
        """
        a, extra_a = divmod(self.M, self.partitions)
        b, extra_b = divmod(self.N, self.partitions)
        runs = pairwise(sorted({0, extra_a, extra_b, self.partitions}))
        return {(a + (low < extra_a), b + (low < extra_b)): high - low for low, high in runs}
