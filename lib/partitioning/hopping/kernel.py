"""The compiled sampler: independent draws from the steady state, for all inputs at once.

An effector is active if it has met an active receptor since its last reset. A draw runs that
stretch of time: each effector listens for a while, and keeps the least threshold θ that it met. A
molecule with threshold θ is active for every α > θ.

An effector that first meets an active receptor at time t is active unless it was reset sooner, so
with probability v = exp(-γt). Nothing else depends on its reset. So every effector listens for a
head start before its random time begins, and a draw is read out for several reset times within it.

Only hops are taken in order of time. The meetings in a cell are caught up when a hop is about to
change who is in it, and a receptor's threshold is drawn only when a meeting asks for it.
A receptor that has not yet been active at any input has had no effect, so it can be left out until
then, and be placed by the steady state at that moment.

Numba's cache does not see changes in other files, so all kernels that call each other stay here.
The one exception is the placing and hopping, which the laboratory's forward sampler borrows.
"""

import math
from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ..support.checks import Floats
from ..support.compiled import kernel

Indices = NDArray[np.uint32]
# Unsigned indices spare numba its check for negative ones.
int64: Any = numba.int64
uint64: Any = numba.uint64
GONE = 2**32 - 1
READINGS = 16  # of each draw


class Rules(NamedTuple):
    """Constants of a run.

    A *room* is the list of one species in one cell, and a *seat* is a place in that list.
    Room 2c holds the receptors of cell c, and 2c + 1 its effectors. Rooms belong to one of four
    groups: slow and fast ones of receptors, then of effectors. Within a group hops are tried at one
    rate, and slower rooms refuse some.
    """

    receptors: int
    gamma: float
    alpha: Floats  # 0, and then the other inputs in ascending order
    head_start: float
    meeting: Floats  # for each cell, the rate at which a pair meets
    below: Floats  # (species, cells): the share of molecules in this cell or in an earlier one
    guide: Indices  # (species, cells): where to start the search of `below`
    tries: Floats  # of each group
    group: Indices  # of each room
    chance: Floats  # (rooms, exits): the chance that a try takes this exit or an earlier one
    target: Indices  # (rooms, exits)
    span: Indices  # (rooms, exits): a hop lands on any of this many cells, counted from its target
    late: bool = False  # whether receptors join only when they first switch on


class State(NamedTuple):
    """What changes during a draw. Among the molecules, receptors come first."""

    room: Indices  # of each molecule, or GONE
    seat: Indices  # of each molecule
    theta: Floats  # an effector's is rounded down to an input
    rank: Indices  # of each effector: the first input at which it is active
    luck: Floats  # of each effector: a uniform number that places its resets
    seen: Floats  # of each receptor: the time at which its threshold held
    until: Floats  # when an effector stops listening; inf for a receptor
    start: Indices  # the first seat of each room
    filled: Indices  # seats of each room
    seated: Indices  # the molecule on each seat
    settled: Floats  # for each cell, the time up to which its meetings are done
    present: Indices  # (groups, molecules): those that take part
    place: Indices  # of each molecule in its row of `present`
    left: NDArray[np.int64]  # how many each row holds
    steps: NDArray[np.int32]  # (inputs + 1, READINGS): differences of n between inputs
    chances: Floats  # (inputs + 1, 2): the same for Σv and Σv²


@kernel(inline="always")
def _take_seat(state: State, molecule: int, room: int) -> None:
    """Seat a `molecule` in a `room`."""
    seat = state.start[room] + state.filled[room]
    if seat == state.start[room + uint64(1)]:
        raise OverflowError("a cell is fuller than chance allows; use another seed")
    state.room[molecule], state.seat[molecule], state.seated[seat] = room, seat, molecule
    state.filled[room] += 1


@kernel(inline="always")
def leave_seat(state: State, molecule: int) -> None:
    """Give a `molecule`'s seat to the last one in its room."""
    room, seat = state.room[molecule], state.seat[molecule]
    state.filled[room] -= 1
    last = state.seated[state.start[room] + state.filled[room]]
    state.seated[seat], state.seat[last] = last, seat


@kernel(inline="always")
def _join_group(state: State, molecule: int, group: int) -> None:
    """Let a `molecule` try hops at the rate of a `group`."""
    state.present[group, uint64(state.left[group])] = molecule
    state.place[molecule] = state.left[group]
    state.left[group] += 1


@kernel(inline="always")
def quit_group(state: State, molecule: int, group: int) -> None:
    """Undo `_join_group`."""
    state.left[group] -= 1
    last, place = state.present[group, uint64(state.left[group])], state.place[molecule]
    state.present[group, place], state.place[last] = last, place


@kernel(inline="always")
def _retire(state: State, rules: Rules, effector: int) -> None:
    leave_seat(state, effector)
    quit_group(state, effector, rules.group[state.room[effector]])
    state.room[effector] = GONE


@kernel(inline="always")
def _later(theta: float, gap: float, rng: Generator) -> float:
    """A threshold after `gap`: the least α that switched the receptor on since its last reset."""
    age = rng.standard_exponential()
    fresh = rng.standard_exponential() / min(age, gap)
    return min(fresh, math.inf if age < gap else theta)


@kernel(inline="always")
def _credit(state: State, rules: Rules, effector: int, theta: float, now: float) -> None:
    """Lower an effector's threshold, and count it for the inputs that this adds."""
    # A search without branches, which would be mispredicted half of the time.
    last, size = uint64(0), uint64(rules.alpha.size)
    while size > uint64(1):
        half = size >> uint64(1)
        last += half * uint64(rules.alpha[last + half] <= theta)
        size -= half
    new, old = last + uint64(1), uint64(state.rank[effector])
    state.theta[effector], state.rank[effector] = rules.alpha[last], new
    v = math.exp(-rules.gamma * min(now, rules.head_start))
    state.chances[new, 0] += v
    state.chances[new, 1] += v * v
    state.chances[old, 0] -= v
    state.chances[old, 1] -= v * v
    # Reading i has the uniform number luck + i/READINGS, modulo 1.
    luck, chance = np.int32(state.luck[effector]), np.int32(v * 2**30)
    for i in range(READINGS):
        state.steps[new, i] += ((luck + i * (2**30 // READINGS)) & (2**30 - 1)) < chance
    for i in range(READINGS):
        state.steps[old, i] -= ((luck + i * (2**30 // READINGS)) & (2**30 - 1)) < chance


@kernel(inline="always")
def _skip(state: State, room: int, rng: Generator, now: float, until: float) -> float:
    """Pass over the time in which no meeting in a cell can lower a threshold. Returns its end."""
    first, m = uint64(state.start[room]), uint64(state.filled[room])
    others, level = uint64(state.start[room + uint64(1)]), 0.0
    for seat in range(others, others + state.filled[room + uint64(1)]):
        level = max(level, state.theta[state.seated[seat]])
    for seat in range(first, first + m):
        i = state.seated[seat]
        if state.seen[i] < now and state.theta[i] >= level:
            state.theta[i], state.seen[i] = _later(state.theta[i], now - state.seen[i], rng), now
        if state.theta[i] < level:
            return now
    # Each receptor falls below `level` at the rate `level`. Until then, it moves above it.
    wake = min(until, now + rng.standard_exponential() / (m * level))
    for seat in range(first, first + m):
        i = state.seated[seat]
        above = _later(state.theta[i] - level, wake - now, rng)
        state.theta[i], state.seen[i] = level + above, wake
    if wake < until:
        which = rng.random() * m
        state.theta[state.seated[first + uint64(which)]] = level * (which - uint64(which))
    return wake


@kernel(inline="always")
def _meet(state: State, rules: Rules, room: int, rng: Generator, now: float) -> bool:
    """Let a random pair of one cell meet. Returns whether that changed anything."""
    m, n = state.filled[room], state.filled[room + uint64(1)]
    which = rng.random() * m if m * n > 1 else 0.0
    i = state.seated[state.start[room] + uint64(int64(which))]
    j = state.seated[state.start[room + uint64(1)] + uint64(int64((which - int64(which)) * n))]
    if now < state.until[j]:
        theta = _later(state.theta[i], now - state.seen[i], rng)
        state.theta[i], state.seen[i] = theta, now
        if theta >= state.theta[j]:
            return False
        _credit(state, rules, j, theta, now)
        if state.theta[j] > 0:
            return True
    _retire(state, rules, j)
    return True


@kernel(_nrt=False, forceinline=True)
def _settle(
    state: State, rules: Rules, rng: Generator, cell: int, t: float, clock: float
) -> tuple[float, int]:
    """Catch up on a cell's meetings. Returns the clock, and the number of events.

    One clock serves all cells: it runs down by rate × time, wherever that is spent.
    """
    room, now, idle, events = uint64(2) * cell, state.settled[cell], 0, 0
    state.settled[cell] = t
    while True:
        m, n = int64(state.filled[room]), int64(state.filled[room + uint64(1)])
        rate = rules.meeting[cell] * (m * n)
        if clock >= rate * (t - now):
            return clock - rate * (t - now), events
        now += clock / rate
        clock = rng.standard_exponential()
        events += 1
        idle = 0 if _meet(state, rules, room, rng, now) else idle + 1
        if idle >= m + n - 1 and rate * (t - now) > 2 * (m + n):
            now, idle = _skip(state, room, rng, now, t), 0
            events += m


@kernel(inline="always")
def _due(state: State, rules: Rules, cell: int, t: float) -> float:
    """The expected meetings in a cell since it was last settled."""
    room = uint64(2) * cell
    pairs = int64(state.filled[room]) * int64(state.filled[room + uint64(1)])
    return rules.meeting[cell] * pairs * (t - state.settled[cell])


@kernel(inline="always")
def random_cell(rules: Rules, rng: Generator, species: int) -> int:
    """A cell, chosen by the steady state."""
    u = rng.random()
    cell = uint64(rules.guide[species, uint64(int64(u * rules.meeting.size))])
    while u >= rules.below[species, cell]:
        cell += uint64(1)
    return cell


@kernel(inline="always")
def put_down(state: State, rules: Rules, molecule: int, room: int, now: float) -> None:
    """Add a `molecule` to a `room` whose meetings are done up to `now`."""
    _take_seat(state, molecule, room)
    _join_group(state, molecule, rules.group[room])
    state.settled[room >> uint64(1)] = now


@kernel(inline="always")
def _scatter(state: State, rules: Rules, rng: Generator) -> float:
    """Place the molecules. Returns when the last effector stops listening."""
    top, M, end = rules.alpha[-1], rules.receptors, 0.0
    # Late receptors that are off at every input are passed over, a geometric number at a time.
    gap = 1 / math.log1p(top)
    molecule, passed = uint64(0), np.floor(gap * rng.standard_exponential()) if rules.late else 0.0
    while molecule + passed < M:
        put_down(state, rules, molecule, uint64(2) * random_cell(rules, rng, 0), 0.0)
        state.seen[molecule] = -math.inf
        state.theta[molecule] = state.until[molecule] = math.inf
        if rules.late:
            q = rng.random() * top / (1 + top)
            state.theta[molecule], state.seen[molecule] = q / (1 - q), 0.0
            passed += np.floor(gap * rng.standard_exponential())
        molecule += uint64(1)
    for molecule in range(uint64(M), uint64(state.room.size)):
        put_down(state, rules, molecule, uint64(2) * random_cell(rules, rng, 1) + uint64(1), 0.0)
        state.until[molecule] = rules.head_start + rng.standard_exponential() / rules.gamma
        state.theta[molecule], end = top, max(end, state.until[molecule])
        state.rank[molecule], state.luck[molecule] = rules.alpha.size, rng.random() * 2**30
    return end


@kernel(inline="always")
def event_rates(state: State, rules: Rules) -> tuple[float, float, float, float, float]:
    """The running sum of the groups' rates of tries, and then with that of receptors that join.

    The last is 0 without effectors.
    """
    left, tries = state.left, rules.tries
    first = left[0] * tries[0]
    second = first + left[1] * tries[1]
    third = second + left[2] * tries[2]
    hopping = third + left[3] * tries[3]
    total = hopping + (rules.receptors - left[0] - left[1]) * rules.alpha[-1]
    return first, second, third, hopping, total * (left[2] + left[3] > 0)


@kernel(inline="always")
def pick(state: State, group: int, place: float) -> tuple[int, int, float]:
    """The group, its molecule at `place`, and the fraction left over, which is uniform again."""
    molecule = state.present[group, uint64(min(int64(place), state.left[group] - 1))]
    return uint64(group), uint64(molecule), place - int64(place)


@kernel(inline="always")
def _exit(rules: Rules, room: int, u: float, exits: int) -> int:
    """The exit that the uniform number `u` chooses, or `exits` if the try is refused."""
    way = uint64(0)
    for option in range(exits):
        way += uint64(u >= rules.chance[room, option])
    return way


@kernel(inline="always")
def destination(rules: Rules, rng: Generator, room: int, u: float) -> int:
    """The cell that a try from `room` leads to, by the uniform number `u`; GONE if refused."""
    cells, exits = uint64(rules.meeting.size), uint64(rules.chance.shape[1])
    # A grid has four exits, and a loop whose length is a constant is unrolled.
    way = _exit(rules, room, u, 4) if exits == 4 else _exit(rules, room, u, exits)
    if way == exits:
        return uint64(GONE)
    there = uint64(rules.target[room, way])
    if rules.span[room, way] > 1:
        there += uint64(int64(rng.random() * rules.span[room, way]))
        there -= cells if there >= cells else uint64(0)
    return there


@kernel(inline="always")
def move(state: State, rules: Rules, molecule: int, group: int, cell: int) -> bool:
    """Take a `molecule` of a `group` to a `cell`. Returns whether it is in another group there."""
    room = uint64(2) * cell + (uint64(state.room[molecule]) & uint64(1))
    leave_seat(state, molecule)
    _take_seat(state, molecule, room)
    if rules.group[room] != group:
        quit_group(state, molecule, group)
        _join_group(state, molecule, rules.group[room])
    return rules.group[room] != group


@kernel(_nrt=False)
def _draw(state: State, rules: Rules, rng: Generator) -> int:
    """Fill `state.steps` and `state.chances`. Returns the number of events."""
    end, left, tries = _scatter(state, rules, rng), state.left, rules.tries
    events, t, clock = 2 * left.sum(), 0.0, rng.standard_exponential()
    per_try = 1 / tries[0], 1 / tries[1], 1 / tries[2], 1 / tries[3]
    first, second, third, hopping, total = event_rates(state, rules)
    while total > 0:
        events += 1
        t += rng.standard_exponential() / total
        if not t < end:
            break
        u = rng.random() * total
        if u >= hopping:
            molecule, here = uint64(left[0] + left[1]), random_cell(rules, rng, 0)
            clock, meetings = _settle(state, rules, rng, here, t, clock)
            events += meetings
            put_down(state, rules, molecule, uint64(2) * here, t)
            state.theta[molecule] = rng.random() * rules.alpha[-1]
            state.seen[molecule], state.until[molecule] = t, math.inf
            first, second, third, hopping, total = event_rates(state, rules)
            continue
        # Branches beat arithmetic here, since the processor can run ahead on its guess.
        if u < first:
            group, molecule, u = pick(state, 0, u * per_try[0])
        elif u < second:
            group, molecule, u = pick(state, 1, (u - first) * per_try[1])
        elif u < third:
            group, molecule, u = pick(state, 2, (u - second) * per_try[2])
        else:
            group, molecule, u = pick(state, 3, (u - third) * per_try[3])
        there = destination(rules, rng, uint64(state.room[molecule]), u)
        if there == GONE:
            continue
        here = uint64(state.room[molecule]) >> uint64(1)
        due = _due(state, rules, here, t) + _due(state, rules, there, t)
        if clock >= due:
            clock, state.settled[here], state.settled[there] = clock - due, t, t
        else:
            for cell in (here, there):
                clock, meetings = _settle(state, rules, rng, cell, t, clock)
                events += meetings
            first, second, third, hopping, total = event_rates(state, rules)
            if state.room[molecule] == GONE:
                continue
        if t >= state.until[molecule]:
            _retire(state, rules, molecule)
        elif not move(state, rules, molecule, group, there):
            continue
        first, second, third, hopping, total = event_rates(state, rules)
    for molecule in range(uint64(rules.receptors), uint64(state.room.size)):
        if state.room[molecule] != GONE:
            cell = uint64(state.room[molecule]) >> uint64(1)
            clock, meetings = _settle(state, rules, rng, cell, end, clock)
            events += meetings
    for group in range(uint64(left.size)):
        for place in range(uint64(left[group])):
            state.filled[state.room[state.present[group, place]]] = 0
        left[group] = 0
    return events


@kernel(_nrt=False)
def tally(state: State, rules: Rules, rng: Generator, draws: int, counts: Any, sums: Floats) -> int:
    """Make draws, and return the number of events.

    Each reading is added to `counts[input, n]`, unless that is empty. Each draw's Σv, and Σvv'
    over ordered pairs of effectors, is added to `sums[input]`.
    """
    events, steps = 0, state.steps
    for _ in range(draws):
        events += _draw(state, rules, rng)
        total = squares = 0.0
        for k in range(uint64(rules.alpha.size)):
            total += state.chances[k, 0]
            squares += state.chances[k, 1]
            state.chances[k, 0] = state.chances[k, 1] = 0
            sums[k, 0] += total
            sums[k, 1] += total * total - squares
            for i in range(READINGS):
                if counts.size:
                    counts[k, uint64(steps[k, i])] += 1
                steps[k + uint64(1), i] += steps[k, i]
                steps[k, i] = 0
        steps[-1] = 0
    return events
