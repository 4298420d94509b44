"""Exact histories of single molecules, by Gillespie's direct method."""

from dataclasses import dataclass

import numpy as np

from ..support import checks
from ..support.checks import Booleans, Floats, Integers
from .system import System

WARM_UP = 20  # effector lifetimes, which leave e⁻²⁰ of their start


@dataclass(frozen=True, eq=False, repr=False)
class Trajectory:
    """A history from `Model.trajectory`, with a row for each event.

    Row i holds from `times[i]` until `times[i + 1]`. The last row is the state at the end.

    Attributes
    ----------
    times : ndarray, shape (T,)
        In receptor lifetimes, from 0 to the duration.
    receptors, effectors : ndarray of bool, shapes (T, M) and (T, N)
        Whether each is active.
    receptor_homes, effector_homes : ndarray of int, shapes (M,) and (N,)
        The compartment of each, counted from 0.
    seed : int
        The one that gives this history.
    """

    times: Floats
    receptors: Booleans
    effectors: Booleans
    receptor_homes: Integers
    effector_homes: Integers
    seed: int

    @property
    def m(self) -> Integers:
        """The number of active receptors in each row, shape (T,)."""
        return np.asarray(self.receptors.sum(axis=1))

    @property
    def n(self) -> Integers:
        """The number of active effectors in each row, shape (T,)."""
        return np.asarray(self.effectors.sum(axis=1))

    def __repr__(self) -> str:
        events = self.times.size - 2
        return f"<Trajectory: {events} events to t={self.times[-1]:g}, seed={self.seed}>"


def simulate(model: System, q: float, duration: float, seed: int) -> Trajectory:
    """`Model.trajectory`, once its arguments are checked."""
    M, N, gamma = model.M, model.N, model.gamma
    warm_up = WARM_UP / gamma  # Receptors start in their steady state.
    event_rate = 2 * (M * q + N * gamma)
    what = f"A trajectory with duration={duration:g}, M={M:,}, N={N:,} and gamma={gamma:g}"
    checks.within_memory(what, event_rate * duration * (2 * (M + N) + 200), "Lower duration.")
    seconds = event_rate * (duration + warm_up) * (2e-5 + 2e-8 * (M + N + model.partitions))
    checks.within_time(what, seconds, "Lower duration, or bring gamma closer to 1.")

    rng = np.random.default_rng(seed)
    homes = np.concatenate([np.arange(M), np.arange(N)]) % model.partitions
    if model.exchange:
        homes = rng.integers(model.partitions, size=M + N)
    couplings = model.couplings(np.bincount(homes[:M]).max())
    active = np.concatenate([rng.random(M) < q, np.zeros(N, dtype=bool)])
    # At q = 1 a receptor is never seen off, so it does not switch at all.
    on = np.full(M + N, q / (1 - q) if q < 1 else 0.0)
    off = np.repeat([float(q < 1), gamma], [M, N])

    now, times, states = -warm_up, [0.0], [active.copy()]
    while True:
        m = np.bincount(homes[:M][active[:M]], minlength=model.partitions)
        on[M:] = gamma * couplings[m[homes[M:]]]
        rates = np.where(active, off, on).cumsum()
        if rates[-1] == 0 or (now := now + rng.exponential() / rates[-1]) >= duration:
            break
        active[np.searchsorted(rates, rng.random() * rates[-1], side="right")] ^= True
        if now <= 0:
            states[0] = active.copy()
        else:
            times.append(now)
            states.append(active.copy())
    receptors, effectors = np.hsplit(np.array([*states, active]), [M])
    times.append(duration)
    return Trajectory(np.array(times), receptors, effectors, homes[:M], homes[M:], seed)
