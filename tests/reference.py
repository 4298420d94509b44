"""Slow, direct solutions that share no code with the library."""

import itertools
from pathlib import Path

import numpy as np
import scipy.sparse as sparse
import sympy
from scipy.sparse.linalg import splu

ROOT = Path(__file__).resolve().parents[1]


def moves(M, N, alpha, gamma, coupling):
    """(from, to, rate) for one compartment. State (m, n) has the index m(N + 1) + n."""
    for m, n in itertools.product(range(M + 1), range(N + 1)):
        here = m * (N + 1) + n
        for step, rate in [
            (N + 1, alpha * (M - m)),
            (-N - 1, m),
            (1, gamma * coupling(m) * (N - n)),
            (-1, gamma * n),
        ]:
            if rate:
                yield here, here + step, rate


def joint_in_fractions(M, N, alpha, gamma, coupling):
    Q = sympy.zeros((M + 1) * (N + 1))
    for source, target, rate in moves(M, N, alpha, gamma, coupling):
        Q[target, source] += rate
        Q[source, source] -= rate
    p = Q.to_DM().to_field().nullspace().to_Matrix()
    return np.array(p / sum(p)).reshape(M + 1, N + 1)


def generator(transitions, size):
    source, target, rate = zip(*transitions, strict=True)
    Q = sparse.csc_array((np.array(rate, dtype=float), (target, source)), shape=(size, size))
    return sparse.csc_array(Q - sparse.diags_array(Q.sum(axis=0)))


def steady_state(Q, pinned):
    """SuperLU at its best: one likely state fixed at 1, and a symmetric ordering."""
    rest = np.delete(np.arange(Q.shape[0]), pinned)
    rows = Q[rest]
    factors = splu(sparse.csc_array(rows[:, rest]), permc_spec="MMD_AT_PLUS_A")
    p = np.insert(factors.solve(-rows[:, [pinned]].toarray().ravel()), pinned, 1)
    return p / p.sum()


def compartment_generator(M, N, q, gamma, coupling):
    """The generator, and a state near its mode."""
    Q = generator(moves(M, N, q / (1 - q), gamma, coupling), (M + 1) * (N + 1))
    m = round(M * q)
    return Q, m * (N + 1) + round(N * coupling(m) / (1 + coupling(m)))


def joint(M, N, q, gamma, coupling):
    if M == N == 0:
        return np.ones((1, 1))
    return steady_state(*compartment_generator(M, N, q, gamma, coupling)).reshape(M + 1, N + 1)


def exchange_by_listing(M, N, partitions, q, gamma, coupling):
    """p(n) over all placements of labelled molecules."""
    parts = {
        (a, b): joint(a, b, q, gamma, coupling).sum(axis=0) if a else np.eye(b + 1)[0]
        for a, b in itertools.product(range(M + 1), range(N + 1))
    }
    total = np.zeros(N + 1)
    for homes in itertools.product(range(partitions), repeat=M + N):
        p = [1.0]
        for home in range(partitions):
            p = np.convolve(p, parts[homes[:M].count(home), homes[M:].count(home)])
        total += p
    return total / partitions ** (M + N)


def solve_chain(start, successors, observe, outcomes):
    """The distribution of `observe(state)` in the chain that is reachable from `start`."""
    index, states, transitions = {start: 0}, [start], []
    for state in states:
        for after, rate in successors(state):
            if rate:
                if after not in index:
                    index[after] = len(states)
                    states.append(after)
                transitions.append((index[state], index[after], rate))
    p = steady_state(generator(transitions, len(states)), 0)
    return np.bincount([observe(state) for state in states], weights=p, minlength=outcomes)


def lattice_chain(lattice, q):
    """p(n) of a tiny lattice, from the rules in docs/model.md.

    A state is a set of (site, species). X and Y are inactive, X* and Y* active, C is a dimer.
    """
    L, M, side = lattice, lattice.M, lattice.side
    r = L.gamma * L.beta * side**2 / M
    strips = round(L.partitions**0.5)
    lines = {i * side // strips for i in range(strips)} if strips > 1 and L.p_hop < 1 else set()
    parts = {"A": ("X*", "X*"), "B": ("X*", "X"), None: ()}[L.dimers]
    bind = (2 if L.dimers == "A" else 1) * L.chi * L.epsilon * side**2 / (4 * M)
    flips = {"X": ("X*", q / (1 - q)), "X*": ("X", 1), "Y*": ("Y", L.gamma)}

    def neighbours(x, y):
        yield ((x + 1) % side, y), (x + 1) % side in lines
        yield ((x - 1) % side, y), x in lines
        yield (x, (y + 1) % side), (y + 1) % side in lines
        yield (x, (y - 1) % side), y in lines

    def successors(state):
        at = dict(state)

        def changed(update):
            return frozenset((s, kind) for s, kind in (at | update).items() if kind)

        for site, kind in state:
            if kind in flips:
                yield changed({site: flips[kind][0]}), flips[kind][1]
            for other, barrier in neighbours(*site):
                if other not in at:
                    hop = L.diffusion_ratio * r * (L.p_hop if barrier else 1)
                    yield changed({site: None, other: kind}), hop
                    if kind == "C" and not barrier:
                        for stays, leaves in (parts, parts[::-1]):
                            yield changed({site: stays, other: leaves}), L.chi / 8
                elif not barrier:
                    if kind == ("C" if L.dimers else "X*") and at[other] == "Y":
                        yield changed({other: "Y*"}), r / 4
                    if (kind, at[other]) in (parts, parts[::-1]):
                        yield changed({site: "C", other: None}), bind / 2

    sites = [(x, y) for x in range(side) for y in range(side)]
    start = frozenset(zip(sites, ["X"] * M + ["Y"] * L.N, strict=False))
    return solve_chain(start, successors, lambda s: sum(k == "Y*" for _, k in s), L.N + 1)


def mixed_dimers(L, q):
    """p(n) of the well-mixed dimer model. A state is (free active receptors, dimers, n)."""
    used = 2 if L.dimers == "A" else 1

    def successors(state):
        m, d, n = state
        inactive = L.M - m - 2 * d
        pairs = m * (m - 1) if L.dimers == "A" else m * inactive
        yield (m + 1, d, n), q / (1 - q) * inactive
        yield (m - 1, d, n), m
        yield (m - used, d + 1, n), L.chi * L.epsilon / L.M * pairs
        yield (m + used, d - 1, n), L.chi * d
        yield (m, d, n + 1), L.gamma * L.beta * d / L.M * (L.N - n)
        yield (m, d, n - 1), L.gamma * n

    return solve_chain((0, 0, 0), successors, lambda state: state[2], L.N + 1)
