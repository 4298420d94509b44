"""From the model's numbers to the kernel's tables, and draws in portions that can be stopped."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from ..simulation.workers import checkpoint
from ..support.checks import Floats, Integers
from . import kernel
from .cells import Cells, Scales

SECONDS_PER_EVENT = 3e-8  # for estimates and budgets; the clock never changes a result
HEAD_START = 0.5  # in effector lifetimes
PILOT = 3  # draws that show what a draw costs
EVENTS_PER_CALL = 2e6  # Ctrl-C is seen only between calls of the kernel


def stream(seed: int, *key: int) -> Generator:
    """Random numbers that are independent of those for any other key."""
    return Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key)))


def events_per_draw(scales: Scales, N: int, cells: Cells) -> float:
    """Roughly how many hops and meetings a draw takes, if no effector finishes early."""
    receptors, effectors = (float(cells.rate.sum(axis=1).max()) / time for time in scales.times)
    listening = N * (1 + HEAD_START)
    longest = HEAD_START + 0.6 + math.log(N)
    hops = (scales.M * receptors * longest + listening * effectors) / scales.gamma
    meetings = listening * scales.beta * float((cells.share**2 / cells.area).sum())
    # Meetings that cannot matter are passed over, so a strong coupling costs no more than this.
    company = 1 + (scales.M + N) * float((cells.share**2).sum())
    useful = 20 * company * (N + hops) + 2000 * N * min(1, company / 50)
    return 3 * (scales.M + N) + hops + min(meetings, useful)


class Tally(NamedTuple):
    """Sums over draws, with a row for each input."""

    counts: Integers  # (inputs, N + 1): the readings that gave each n
    sums: Floats  # (inputs, 2): the expected n and n(n - 1)
    events: int


def _seats(mean: Floats, most: list[int]) -> Floats:
    """Room for more molecules than gather with a chance of 1e-26, which is exp(-60)."""
    seats = mean + 20 + np.sqrt(400 + 120 * mean)  # Bernstein's inequality
    sparse = mean < 0.1  # There k molecules gather with a chance below mean^k.
    seats[sparse] = 1 - 60 / np.log(np.maximum(mean[sparse], 1e-100))
    return np.minimum(most, np.ceil(seats))


def _by_room(tables: list[Any], dtype: type) -> Any:
    """One table (cells, exits) for each species, as the kernel's table of rooms."""
    return np.stack(tables, axis=1).reshape(-1, tables[0].shape[1]).astype(dtype)


class Patch(NamedTuple):
    """The molecules of a closed patch, and the cells that they move in.

    Attributes
    ----------
    M, N : int
        The numbers of receptors and of effectors.
    gamma : float
        The rate at which an effector switches off.
    meeting : shape (cells,)
        The rate at which a pair in that cell meets.
    cells : (Cells, Cells)
        The same cells as the receptors and as the effectors see them.
    times : (float, float), default (1, 1)
        For each species, the unit of time of its cells' rates, in receptor lifetimes.
    """

    M: int
    N: int
    gamma: float
    meeting: Floats
    cells: tuple[Cells, Cells]
    times: tuple[float, float] = (1, 1)


class PatchSampler:
    """Draws for all inputs at once. Memory grows with the cells plus the molecules.

    Parameters
    ----------
    patch : Patch
        What is simulated.
    q : shape (inputs,)
        The inputs.
    thrifty : bool, default True
        Save work on slow cells and on idle receptors. That changes what a seed gives, but not its
        distribution.
    """

    readings = 1  # the independent ones in a draw, at most

    def __init__(self, patch: Patch, q: Floats, *, thrifty: bool = True) -> None:
        # A huge finite α stands for q = 1.
        signals = q / np.maximum(1 - q, 1e-100)
        alpha = np.unique(np.append(signals, 0))
        self._rows = np.searchsorted(alpha, signals)
        both, count = patch.cells, patch.meeting.size
        tries, groups, chances = [], [], []
        for species, (each, time) in enumerate(zip(both, patch.times, strict=True)):
            leaving = each.rate.sum(axis=1)
            # Two groups, parted where the ratio of their rates is even.
            fast = (leaving**2 > leaving.min() * leaving.max()) & thrifty
            tops = np.array([leaving[~fast].max(initial=0), leaving[fast].max(initial=0)])
            tries.append(tops / time)
            groups.append(2 * species + fast[:, None])
            top = np.where(tops > 0, tops, 1)[fast.astype(int), None]
            chances.append(np.cumsum(each.rate, axis=1) / top)
        below = np.array([np.append(np.cumsum(each.share)[:-1], 2) for each in both])
        starts = [np.searchsorted(row, np.arange(count) / count) for row in below]
        spans = [np.broadcast_to(each.span.reshape(count, -1), each.rate.shape) for each in both]
        self._rules = kernel.Rules(
            receptors=patch.M,
            late=thrifty,
            gamma=patch.gamma,
            alpha=alpha,
            head_start=HEAD_START / patch.gamma,
            meeting=patch.meeting,
            below=below,
            guide=np.array(starts, dtype=np.uint32),
            tries=np.concatenate(tries),
            group=_by_room(groups, np.uint32).ravel(),
            chance=_by_room(chances, float),
            target=_by_room([each.target for each in both], np.uint32),
            span=_by_room(spans, np.uint32),
        )
        mean = np.column_stack([each.share for each in both]) * [patch.M, patch.N]
        self._start = np.append(0, np.cumsum(_seats(mean, [patch.M, patch.N]))).astype(np.uint32)
        self._molecules = patch.M + patch.N
        self.N = patch.N

    def _state(self) -> kernel.State:
        return kernel.State(
            room=np.zeros(self._molecules, dtype=np.uint32),
            seat=np.zeros(self._molecules, dtype=np.uint32),
            theta=np.zeros(self._molecules),
            rank=np.zeros(self._molecules, dtype=np.uint32),
            luck=np.zeros(self._molecules),
            seen=np.zeros(self._molecules),
            until=np.zeros(self._molecules),
            start=self._start,
            filled=np.zeros(self._start.size - 1, dtype=np.uint32),
            seated=np.zeros(self._start[-1], dtype=np.uint32),
            settled=np.zeros(self._rules.meeting.size),
            present=np.zeros((self._rules.tries.size, self._molecules), dtype=np.uint32),
            place=np.zeros(self._molecules, dtype=np.uint32),
            left=np.zeros(self._rules.tries.size, dtype=np.int64),
            steps=np.zeros((self._rules.alpha.size + 1, kernel.READINGS), dtype=np.int32),
            chances=np.zeros((self._rules.alpha.size + 1, 2)),
        )

    def events(self, rng: Generator) -> float:
        """About how many hops and meetings a draw takes."""
        return self.draw(rng, PILOT, histogram=False).events / PILOT

    def draw(self, rng: Generator, draws: int, *, histogram: bool = True) -> Tally:
        """Make draws. Two calls with one `rng` add up to what one longer call gives."""
        state, inputs = self._state(), self._rules.alpha.size
        counts = np.zeros((inputs, (self.N + 1) * histogram), dtype=np.int64)
        sums = np.zeros((inputs, 2))
        done = events = 0
        while done < draws:
            checkpoint()
            portion = min(draws - done, 1 + int(EVENTS_PER_CALL * done / max(1, events)))
            events += kernel.tally(state, self._rules, rng, portion, counts, sums)
            done += portion
        return Tally(counts[self._rows], sums[self._rows], events)


class Sampler(PatchSampler):
    """Draws of `Hopping`: its `scales`, `N` effectors, its `cells`, and the inputs `q`."""

    def __init__(self, scales: Scales, N: int, cells: Cells, q: Floats) -> None:
        meeting = scales.gamma * scales.beta / (scales.M * cells.area)
        patch = Patch(scales.M, N, scales.gamma, meeting, (cells, cells), scales.times)
        super().__init__(patch, q, thrifty=False)
