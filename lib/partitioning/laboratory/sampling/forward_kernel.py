"""The compiled sampler for an average over time, and for receptors with a ceiling.

An average needs a history, and a ceiling makes effectors compete, so time runs forward here. One
path of positions and of resets serves all inputs. Each input has only its own switches: when each
receptor is next ready, and whether each effector is active.

As in hopping/kernel.py, only hops are taken in order of time. A cell's meetings are caught up when
its company changes, and a molecule's resets when a meeting or a reading asks for its state.

The average of one effector is its state less a *lag*. Each switch adds its step to the lag, and the
lag fades at the rate 1/readout_time. That is exact, however fast the effector flickers.

A draw starts from a new placement, since sealed compartments would never forget the old one.

Molecules are placed and hop by the functions of hopping/kernel.py. Numba's cache does not see a
change there, so save this file again after one.
"""

import math
from typing import Any, NamedTuple

from numpy.random import Generator
from numpy.typing import NDArray

from ...hopping import kernel as hops
from ...hopping.kernel import Rules, State, int64, uint64
from ...support.checks import Floats
from ...support.compiled import kernel


class Protocol(NamedTuple):
    """Constants of a run, besides the `Rules` of movement. Times are in receptor lifetimes."""

    wait: Floats  # for each input, the mean time to switch on: 1/α
    accepted: Floats  # for each input, the share of the meetings that count
    recovery: float  # the mean time to become ready; 0 with no ceiling
    readout_time: float  # above 0
    gap: float  # between readings
    settling: int  # gaps before the average starts
    filling: int  # further gaps before it is first read
    readings: int


class Switches(NamedTuple):
    """What changes during a draw, besides the `State` of positions."""

    reset: Floats  # of each molecule: the next time at which it is switched off
    ready: Floats  # (receptors, inputs): from when on it is active and ready, until its reset
    active: Floats  # (effectors, inputs): 0 or 1
    lag: Floats  # (effectors, inputs): as it will be at the next reading
    idle: NDArray[Any]  # of each effector: at how many inputs it is not active
    sums: Floats  # (2, inputs): Σx and Σx² over the effectors' averages x, at one reading


class Run(NamedTuple):
    """All that the kernels share. Each gap ends at time 0, with a reading."""

    state: State
    rules: Rules
    switches: Switches
    protocol: Protocol


@kernel(inline="always")
def _reset_effector(run: Run, rng: Generator, molecule: int, now: float) -> None:
    """Switch an effector off if its reset has come. Later ones found it off already."""
    own, j = run.switches, molecule - uint64(run.rules.receptors)
    if own.reset[molecule] <= now:
        fading = math.exp(own.reset[molecule] / run.protocol.readout_time)
        for k in range(uint64(own.active.shape[1])):
            own.lag[j, k] -= own.active[j, k] * fading
            own.active[j, k] = 0
        own.idle[j] = own.active.shape[1]
        own.reset[molecule] = now + rng.standard_exponential() / run.rules.gamma


@kernel(inline="always")
def _reset_receptor(run: Run, rng: Generator, i: int, now: float) -> None:
    """If a receptor has been reset, draw when it switches on after the last time, and is ready."""
    own = run.switches
    if own.reset[i] <= now:
        start = max(own.reset[i], now - rng.standard_exponential())
        start += run.protocol.recovery * rng.standard_exponential()
        luck = rng.standard_exponential()
        for k in range(uint64(own.ready.shape[1])):
            own.ready[i, k] = start + luck * run.protocol.wait[k]
        own.reset[i] = now + rng.standard_exponential()


@kernel(inline="always")
def _meet(run: Run, rng: Generator, room: int, now: float) -> None:
    """Let a random pair of one cell meet. It reacts at each input where it can."""
    state, own = run.state, run.switches
    luck = rng.random() * state.filled[room + uint64(1)]
    effector = uint64(state.seated[state.start[room + uint64(1)] + uint64(int64(luck))])
    _reset_effector(run, rng, effector, now)
    j = effector - uint64(run.rules.receptors)
    if own.idle[j] == 0:
        return
    luck = (luck - int64(luck)) * state.filled[room]
    i = uint64(state.seated[state.start[room] + uint64(int64(luck))])
    _reset_receptor(run, rng, i, now)
    luck -= int64(luck)
    fading, again = -1.0, now
    for k in range(uint64(own.active.shape[1])):
        if (own.active[j, k] == 0) & (own.ready[i, k] <= now) & (luck < run.protocol.accepted[k]):
            if fading < 0:
                fading = math.exp(now / run.protocol.readout_time)
                again += run.protocol.recovery * rng.standard_exponential()
            own.active[j, k] = 1
            own.lag[j, k] += fading
            own.idle[j] -= 1
            own.ready[i, k] = again


@kernel(_nrt=False, forceinline=True)
def _settle(run: Run, rng: Generator, cell: int, t: float, clock: float) -> float:
    """Catch up on a cell's meetings. Returns the clock, which runs down by rate × time."""
    state, room = run.state, uint64(2) * cell
    now = state.settled[cell]
    state.settled[cell] = t
    pairs = int64(state.filled[room]) * int64(state.filled[room + uint64(1)])
    rate = run.rules.meeting[cell] * pairs
    while clock < rate * (t - now):
        now += clock / rate
        clock = rng.standard_exponential()
        _meet(run, rng, room, now)
    return clock - rate * (t - now)


@kernel(_nrt=False)
def _advance(run: Run, rng: Generator) -> None:
    """Run one gap, and bring every effector up to its end."""
    state, rules, gap = run.state, run.rules, run.protocol.gap
    t, clock = -gap, rng.standard_exponential()
    while True:
        first, second, third, total, _ = hops.event_rates(state, rules)
        t += rng.standard_exponential() / total
        if not t < 0:
            break
        # One random number picks the group, the molecule in it, and its exit.
        u = rng.random() * total
        group = uint64(u >= first) + uint64(u >= second) + uint64(u >= third)
        u -= max(first * (u >= first), second * (u >= second), third * (u >= third))
        group, molecule, u = hops.pick(state, group, u / rules.tries[group])
        there = hops.destination(rules, rng, uint64(state.room[molecule]), u)
        if there != hops.GONE:
            for cell in (uint64(state.room[molecule]) >> uint64(1), there):
                clock = _settle(run, rng, cell, t, clock)
            hops.move(state, rules, molecule, group, there)
    for molecule in range(uint64(rules.receptors), uint64(state.room.size)):
        clock = _settle(run, rng, uint64(state.room[molecule]) >> uint64(1), 0.0, clock)
        _reset_effector(run, rng, molecule, 0.0)
    # The next gap starts now. A cell without effectors has no meetings to catch up on.
    for molecule in range(uint64(state.room.size)):
        state.settled[state.room[molecule] >> 1] = -gap
        run.switches.reset[molecule] -= gap
    for i in range(uint64(rules.receptors)):
        for k in range(uint64(run.protocol.wait.size)):
            run.switches.ready[i, k] -= gap


@kernel(_nrt=False)
def _read(run: Run, age: float, starts: bool) -> None:
    """Sum the effectors' averages over the last `age`. If the average `starts`, it forgets all."""
    own, time = run.switches, run.protocol.readout_time
    fading = math.exp(-run.protocol.gap / time)
    weight = -math.expm1(-age / time)  # An average that began a while ago lacks its oldest part.
    for k in range(uint64(own.active.shape[1])):
        own.sums[0, k] = own.sums[1, k] = 0
    for j in range(uint64(own.active.shape[0])):
        for k in range(uint64(own.active.shape[1])):
            lag = own.active[j, k] if starts else own.lag[j, k]
            average = (own.active[j, k] - lag) / weight
            own.sums[0, k] += average
            own.sums[1, k] += average * average
            own.lag[j, k] = lag * fading


@kernel(_nrt=False)
def draw(run: Run, rng: Generator, counts: Any, sums: Floats) -> None:
    """Place the molecules, wait for the steady state, and take readings.

    Each reading of the active share y is added to `counts[input]`, in equal bins of arcsin √y,
    unless that is empty. The means over the readings of Σx, of Σxx' over ordered pairs of
    effectors, and of Σx² are added to `sums[input]`. All effectors must be due for a reset.
    """
    state, protocol = run.state, run.protocol
    for molecule in range(uint64(state.room.size)):
        species = uint64(molecule >= uint64(run.rules.receptors))
        room = uint64(2) * hops.random_cell(run.rules, rng, species) + species
        hops.put_down(state, run.rules, molecule, room, -protocol.gap)
    for step in range(1 - protocol.settling, protocol.filling + protocol.readings + 1):
        _advance(run, rng)
        _read(run, max(1, step) * protocol.gap, step <= 0)
        for k in range(protocol.wait.size * (step > protocol.filling)):
            total, squares = run.switches.sums[0, k], run.switches.sums[1, k]
            sums[k, 0] += total / protocol.readings
            sums[k, 1] += (total * total - squares) / protocol.readings
            sums[k, 2] += squares / protocol.readings
            if counts.size:
                share = min(max(total / run.switches.idle.size, 0), 1 - 1e-12)
                counts[k, int64(math.asin(math.sqrt(share)) * 2 / math.pi * counts.shape[1])] += 1
    for molecule in range(uint64(state.room.size)):
        hops.leave_seat(state, molecule)
        hops.quit_group(state, molecule, run.rules.group[state.room[molecule]])
