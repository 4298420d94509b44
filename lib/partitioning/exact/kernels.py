"""Compiled solvers for one well-mixed compartment.

Given the receptors' history, effectors are independent, so n is binomial with a random success
probability y that obeys dy/dt = γ(β_m (1 - y) - y). Moments of y need only tridiagonal solves.
The whole distribution comes from state reduction (Grassmann, Taksar and Heyman), which never
subtracts and so cannot cancel, on the window of (m, n) that holds the probability.

`couplings[m]` is β_m for m = 0 … M. Numba's cache does not see changes in other files, so all
kernels that call each other stay here. They use loops where NumPy would use whole arrays, since
loops compile several times faster, and every new installation waits for that.
"""

import math

import numpy as np

from ..support.checks import Floats, Integers
from ..support.compiled import kernel

NEGLIGIBLE = 1e-140  # Smaller rates are dropped, since subnormal numbers are very slow.
MOMENT_TAIL = 1e-30  # of p(m), left out of a moment: a tiny variance then keeps its digits


@kernel()
def _normalised(p: Floats) -> Floats:
    """The same array, scaled in place to sum to 1."""
    total = p.sum()
    for i in range(p.size):
        p[i] /= total
    return p


@kernel()
def binomial(count: int, chance: float) -> Floats:
    """Binomial probabilities, built outward from the mode so that nothing overflows."""
    p = np.zeros(count + 1)
    mode = min(count, int((count + 1) * chance))
    p[mode] = 1.0
    for k in range(mode, count):
        p[k + 1] = p[k] * (count - k) * chance / ((k + 1) * (1 - chance))
        if p[k + 1] < NEGLIGIBLE:
            break
    for k in range(mode, 0, -1):
        p[k - 1] = p[k] * k * (1 - chance) / ((count - k + 1) * chance)
        if p[k - 1] < NEGLIGIBLE:
            break
    return _normalised(p)


@kernel()
def _receptor_window(couplings: Floats, q: float, tail: float) -> tuple[int, Floats, Floats]:
    """The first m that matters, and from there on p(m) and the rate of m → m + 1."""
    M = couplings.size - 1
    p = binomial(M, q)
    # A rare m still matters if its coupling is far above the usual one.
    least = tail * (1 + couplings[min(M, int((M + 1) * q))])
    low, high = 0, M
    while p[low] < tail and p[low] * couplings[low] < least:
        low += 1
    while p[high] < tail and p[high] * couplings[high] < least:
        high -= 1
    up = np.zeros(high - low + 1)
    for m in range(low, high):
        up[m - low] = (M - m) * q / (1 - q)
    return low, _normalised(p[low : high + 1]), up


@kernel()
def _solve(v: Floats, low: int, up: Floats, couplings: Floats, rate: float, loss: float) -> None:
    """Turn v into the x for which (loss + rate (1 + β_m) - Q) x = v. Q switches the receptors.

    Each pivot is built from its row's surplus, which stays exact when the rates are tiny.
    """
    pivot = np.zeros(v.size)
    surplus = 0.0
    for i in range(v.size):
        carried = (low + i) / pivot[i - 1] if i else 0.0
        v[i] += carried * v[i - 1]
        surplus = loss + rate * (1 + couplings[low + i]) + carried * surplus
        pivot[i] = surplus + up[i]
    following = 0.0
    for i in range(v.size - 1, -1, -1):
        v[i] = following = (v[i] + up[i] * following) / pivot[i]


@kernel()
def _next_moment(
    v: Floats, low: int, up: Floats, couplings: Floats, rate: float, centre: float
) -> None:
    """Turn v(m) = E[(y - centre)^(k-1) | m] into the k-th moment, with `rate` = kγ.

    This is the paper's tridiagonal recursion in the basis of m.
    """
    for i in range(v.size):
        v[i] *= rate * (couplings[low + i] * (1 - centre) - centre)
    _solve(v, low, up, couplings, rate, 0.0)


@kernel()
def activity(couplings: Floats, gamma: float, q: float) -> tuple[float, float]:
    """The mean and variance of y."""
    low, p, up = _receptor_window(couplings, q, MOMENT_TAIL)
    v = np.ones(p.size)
    _next_moment(v, low, up, couplings, gamma, 0.0)
    mean = variance = 0.0
    for i in range(v.size):
        mean += p[i] * v[i]
    for i in range(v.size):
        v[i] -= mean
    _next_moment(v, low, up, couplings, 2 * gamma, mean)
    for i in range(v.size):
        variance += p[i] * v[i]
    return mean, max(0.0, variance)


def averaged(couplings: Floats, gamma: float, q: float, time: float) -> tuple[float, float, float]:
    """The mean of one effector's average over `time`, its variance, and the covariance of two.

    The covariance of two averages is that of one state now with the other's average to come. If
    an effector is now δ above the mean, its average to come is drift(m) + memory(m) δ above it.
    """
    mean, variance = activity(couplings, gamma, q)
    if time < NEGLIGIBLE:
        return mean, mean * (1 - mean), variance
    low, p, up = _receptor_window(couplings, q, MOMENT_TAIL)
    likely = slice(low, low + p.size)
    first = conditional_activity(couplings, gamma, q)[likely] - mean  # E[δ | m]
    second = first.copy()  # E[δδ′ | m], for two effectors
    _next_moment(second, low, up, couplings, 2 * gamma, mean)
    memory = np.full(p.size, 1 / time)
    _solve(memory, low, up, couplings, gamma, 1 / time)
    drift = gamma * (couplings[likely] * (1 - mean) - mean) * memory
    _solve(drift, low, up, couplings, 0.0, 1 / time)
    square = mean * (1 - mean) + (1 - 2 * mean) * first  # E[δ² | m]
    common = first * drift
    return mean, float(p @ (common + memory * square)), float(p @ (common + memory * second))


@kernel()
def activities(couplings: Floats, gamma: float, inputs: Floats, counts: Integers) -> Floats:
    """The mean and variance of y, shape (2, inputs, counts), for each count of receptors."""
    table = np.zeros((2, inputs.size, counts.size))
    for i in range(inputs.size):
        for j in range(counts.size):
            table[0, i, j], table[1, i, j] = activity(couplings[: counts[j] + 1], gamma, inputs[i])
    return table


@kernel()
def conditional_activity(couplings: Floats, gamma: float, q: float) -> Floats:
    """E[y | m] for each m, and 0 where m is too rare to matter."""
    low, p, up = _receptor_window(couplings, q, MOMENT_TAIL)
    v = np.zeros(couplings.size)
    v[low : low + p.size] = 1.0
    _next_moment(v[low : low + p.size], low, up, couplings, gamma, 0.0)
    return v


@kernel()
def _largest_count(
    low: int, p: Floats, up: Floats, couplings: Floats, gamma: float, N: int, of: float, tail: float
) -> int:
    """A bound on the number of active (`of` = 0) or inactive (`of` = 1) effectors.

    Markov's inequality for binomial coefficients gives P(n ≥ j) ≤ C(N, k) E[y^k] / C(j, k) for
    every k ≤ j, so the probability past the bound is provably below `tail`.
    """
    v = np.ones(p.size)
    bound = N + 1
    log_ratio = 0.0  # of C(N, k) E[y^k] / C(bound, k)
    for k in range(1, N + 1):
        if k > bound:
            break
        _next_moment(v, low, up, couplings, k * gamma, of)
        factor = 0.0
        for i in range(v.size):
            factor += p[i] * abs(v[i])
        if factor < NEGLIGIBLE:
            return k - 1
        for i in range(v.size):
            v[i] /= factor
        log_ratio += math.log(factor * (N - k + 1) / (bound - k + 1))
        while bound > k and log_ratio + math.log(bound / (bound - k)) < math.log(tail):
            log_ratio += math.log(bound / (bound - k))
            bound -= 1
    return bound - 1


@kernel()
def window(
    couplings: Floats, gamma: float, q: float, N: int, tail: float
) -> tuple[int, int, int, int]:
    """The first and last m, and the first and last n, that hold all but about `tail`."""
    low, p, up = _receptor_window(couplings, q, tail)
    n_low = N - _largest_count(low, p, up, couplings, gamma, N, 1.0, tail)
    n_high = _largest_count(low, p, up, couplings, gamma, N, 0.0, tail)
    return low, low + p.size - 1, n_low, n_high


@kernel(fastmath={"contract", "reassoc"})
def _reduce(rates: Floats) -> Floats:
    """The steady state of a walk on a grid, level after level.

    `rates[:, level, i]` are the rates to the next and previous level and the next and previous i.
    States are removed from last to first. Only one state for each i, the front, has changed rates
    at any time, and a removed state hands its slot to the state below it.
    """
    _, levels, width = rates.shape
    front = np.zeros((width, (width + 7) // 8 * 8))
    shares = np.empty((levels, width, width))
    exits = np.zeros(front.shape[1])
    for i in range(width - 1):
        front[i, i + 1], front[i + 1, i] = rates[2, -1, i], rates[3, -1, i + 1]
    for state in range(levels * width - 1, 0, -1):
        level, i = state // width, state % width
        front[i, i] = rates[1, level, i] if level else 0.0
        total = 0.0
        for j in range(exits.size):
            exits[j] = front[i, j] if front[i, j] > NEGLIGIBLE else 0.0
            front[i, j] = 0.0
            total += exits[j]
        front[i, i] = rates[0, level - 1, i] if level else 0.0
        for j in range(width):
            share = front[j, i] / total if front[j, i] > NEGLIGIBLE else 0.0
            front[j, i] = 0.0
            shares[level, i, j] = share
            if share:
                for k in range(exits.size):
                    front[j, k] += share * exits[k]
        if level and i + 1 < width:
            front[i, i + 1] += rates[2, level - 1, i]
            front[i + 1, i] += rates[3, level - 1, i + 1]

    p, latest = np.zeros(levels * width), np.zeros(width)
    p[0] = latest[0] = 1.0
    for state in range(1, levels * width):
        level, i = state // width, state % width
        total = 0.0
        for j in range(width):
            total += latest[j] * shares[level, i, j]
        p[state] = latest[i] = total
        if total > 1e100:  # Rescale long before anything overflows.
            for j in range(state + 1):
                p[j] /= total
            for j in range(width):
                latest[j] /= total
    return _normalised(p)


@kernel()
def joint(
    couplings: Floats, gamma: float, q: float, N: int, bounds: tuple[int, int, int, int]
) -> Floats:
    """p(m, n) on the window `bounds`, whose edges reflect."""
    m_low, m_high, n_low, n_high = bounds
    M = couplings.size - 1
    rows, columns = m_high - m_low + 1, n_high - n_low + 1
    # The cost is cubic in the front's width, so the front lies along the shorter side.
    flip = rows < columns
    rates = np.empty((4, max(rows, columns), min(rows, columns)))
    for m in range(m_low, m_high + 1):
        on = (M - m) * q / (1 - q) if m < m_high else 0.0
        for n in range(n_low, n_high + 1):
            level, i = (n - n_low, m - m_low) if flip else (m - m_low, n - n_low)
            rates[2 * flip, level, i], rates[2 * flip + 1, level, i] = on, m
            rates[2 - 2 * flip, level, i] = gamma * couplings[m] * (N - n)
            rates[3 - 2 * flip, level, i] = gamma * n
    flat, p = _reduce(rates), np.zeros((rows, columns))
    for m in range(rows):
        for n in range(columns):
            p[m, n] = flat[n * rows + m if flip else m * columns + n]
    return p


@kernel()
def _thin(table: Floats, fewest: int, most: int) -> None:
    """Row b - `fewest` is p(n) for b effectors. Fill in the rows below that of `most`."""
    for b in range(most, fewest, -1):
        row = b - fewest
        for n in range(b):
            table[row - 1, n] = (table[row, n] * (b - n) + table[row, n + 1] * (n + 1)) / b


@kernel()
def contents(
    couplings: Floats,
    gamma: float,
    q: float,
    receptors: Integers,
    most: Integers,
    tails: Floats,
    table: Floats,
) -> None:
    """Fill `table[i, b - fewest, n]` with p(n) for `receptors[i]` and b ≤ `most[i]` effectors."""
    fewest = table.shape[2] - table.shape[1]
    for i in range(receptors.size):
        own = couplings[: receptors[i] + 1]
        bounds = window(own, gamma, q, most[i], tails[i])
        p = joint(own, gamma, q, most[i], bounds)
        for m in range(p.shape[0]):
            for n in range(p.shape[1]):
                table[i, most[i] - fewest, bounds[2] + n] += p[m, n]
        _thin(table[i], fewest, most[i])


def thinned(p: Floats, fewest: int) -> Floats:
    """Row b - `fewest` is p(n) for b of the effectors, for each b up to all of them."""
    table = np.zeros((p.size - fewest, p.size))
    table[-1] = p
    _thin(table, fewest, p.size - 1)
    return table


@kernel(fastmath={"contract", "reassoc"})
def uniformised(
    p: Floats, u: Floats, up: Floats, on: Floats, off: float, unit: float, steps: int
) -> Floats:
    """Σu after 0, 1, … steps of a chain in which a receptor turns off with chance `unit`.

    `up[m]`, `on[m]` and `off` are the chances that a receptor turns on, and that an effector turns
    on and off. p and u have an empty entry at each end, and the chances are padded to match.
    """
    sums, next_p, next_u = np.zeros(steps), np.zeros(p.size), np.zeros(p.size)
    for step in range(steps):
        total = 0.0
        for i in range(1, p.size - 1):
            total += u[i]
            stay = 1 - up[i] - (i - 1) * unit
            a = stay * p[i] + up[i - 1] * p[i - 1] + i * unit * p[i + 1]
            b = (stay - on[i] - off) * u[i] + up[i - 1] * u[i - 1] + i * unit * u[i + 1]
            b += on[i] * p[i]
            next_p[i] = a if abs(a) > NEGLIGIBLE else 0.0
            next_u[i] = b if abs(b) > NEGLIGIBLE else 0.0
        sums[step] = total
        p, next_p, u, next_u = next_p, p, next_u, u
    return sums
