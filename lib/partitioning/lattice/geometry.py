"""Sites, barriers and starting places. Site `row * side + column` is at (x, y) = (column, row)."""

import math

import numpy as np
from numpy.typing import NDArray

from ..support.checks import Integers, require, within_memory

STEPS = ((0, 1), (0, -1), (1, 0), (-1, 0))


def barrier_lines(side: int, partitions: int) -> Integers:
    """The rows, and columns, that have a barrier just before them."""
    strips = math.isqrt(partitions)
    return np.arange(strips if strips > 1 else 0) * side // strips


def compartment_of_site(side: int, partitions: int) -> Integers:
    """Compartments are numbered row by row."""
    strip = np.searchsorted(barrier_lines(side, partitions)[1:], np.arange(side), side="right")
    return (strip[:, None] * math.isqrt(partitions) + strip).ravel()


def neighbour_table(side: int, partitions: int) -> NDArray[np.uint32]:
    """Where a hop leads: entry `8 * site + 4 * crosses + direction`.

    Without `crosses`, a hop at a barrier leads back to its own site. One extra site, which
    leads only to itself, holds the receptors that have merged into dimers.
    """
    sites = np.arange(side * side, dtype=np.uint32)
    compartment = compartment_of_site(side, partitions)
    table = np.full((side * side + 1, 2, 4), side * side, dtype=np.uint32)
    for direction, (rows, columns) in enumerate(STEPS):
        target = np.roll(sites.reshape(side, side), (-rows, -columns), axis=(0, 1)).ravel()
        table[:-1, 0, direction] = np.where(compartment[target] == compartment, target, sites)
        table[:-1, 1, direction] = target
    return table.ravel()


def check_fit(M: int, N: int, side: int, partitions: int, dealt: bool) -> None:
    """Refuse a lattice that cannot hold its barriers or molecules."""
    fits = math.isqrt(partitions) ** 2 == partitions <= side**2
    most = f"at most side² = {side**2}"
    require(fits, "partitions", f"a square number (1, 4, 9, ...) of {most}", partitions)
    require(side**2 >= M + N, "M + N", f"{most}, one on each site", M + N)
    within_memory(f"A lattice with side={side:,}", 100.0 * side**2, "Use a smaller side.")
    if dealt:
        room = np.bincount(compartment_of_site(side, partitions))
        load = np.bincount(_dealt(M, N, partitions), minlength=partitions)
        worst = np.argmax(load - room)
        if load[worst] > room[worst]:
            raise ValueError(
                f"with p_hop=0, M and N put {load[worst]} molecules in a compartment of "
                f"{room[worst]} site(s); use fewer molecules, fewer partitions or a larger side"
            )


def _dealt(M: int, N: int, partitions: int) -> Integers:
    """The compartment of each molecule, when each kind is dealt out in turn."""
    return np.concatenate([np.arange(M), np.arange(N)]) % partitions


def place(
    M: int, N: int, side: int, partitions: int, rng: np.random.Generator
) -> NDArray[np.uint32]:
    """Deal receptors, then effectors, to the compartments, each on a random free site."""
    compartment = compartment_of_site(side, partitions)
    shuffled = rng.permutation(side * side)
    grouped = shuffled[np.argsort(compartment[shuffled], kind="stable")]
    free = [iter(sites) for sites in np.split(grouped, np.bincount(compartment).cumsum())]
    return np.array([next(free[home]) for home in _dealt(M, N, partitions)], dtype=np.uint32)
