"""Cells that average, that differ, and whose receptors have a ceiling.

The benchmarks hold every reference value, and 30 random membranes. These are a few of each.
"""

import itertools
import math
import re
from dataclasses import replace

import numpy as np
import pytest

import fine_grid
import membranes
from membranes import AVERAGED, MAXIMUM_AND_EC50, TIMES, lab, measured, real_cell, sealed, varied
from partitioning import Cells, Irregular, Model, TooLargeError
from partitioning.hopping.sampler import Patch, stream
from partitioning.laboratory import LabSystem, Layout, Mesh, Tiles
from partitioning.laboratory.sampling import patches
from partitioning.laboratory.sampling.forward import ForwardSampler

SEALED = lab(stay="inf", D=1e4)


def is_near(gain, bits, error=0):
    """What the docs promise."""
    return abs(gain.bits - bits) < 0.02 + 2 * math.hypot(gain.error, error)


def sampled(patch, q, *, time, ceiling=math.inf):
    """The mean and variance of the output at `q`, and their standard errors."""
    options = {"readout_time": time, "turnover_rate": ceiling, "rates": (min(1, patch.gamma), 4)}
    sampler = ForwardSampler(patch, np.array([q]), factors=np.ones(1), **options)
    rows = [sampler.draw(stream(1, block), 150).sums[0] / 150 for block in range(20)]
    mean, pairs, squares = np.transpose(rows)
    both = np.array([mean, pairs + squares - 2 * mean * mean.mean() + mean.mean() ** 2])
    return both.mean(axis=1), both.std(axis=1, ddof=1) / math.sqrt(20)


@pytest.mark.parametrize("time", [0, 0.3, 10])
@pytest.mark.parametrize("partitions, gamma", [(1, 0.2), (3, 2.0)])
def test_the_sampler_has_the_exact_moments_of_an_average(time, partitions, gamma):
    model = Model(M=6, N=4, gamma=gamma, beta=8, partitions=partitions, exchange=True)
    cells = Cells.from_borders(area=np.ones(partitions), borders=[])
    meeting = np.full(partitions, gamma * 8 * partitions / 6)
    found, errors = sampled(Patch(6, 4, gamma, meeting, (cells, cells)), 0.2, time=time)
    exact = model.moments(q=0.2, readout_time=time)
    assert (abs(found - exact) < 3.5 * errors + 0.005 * found).all() and (
        errors < 0.04 * found
    ).all()
    assert abs(found[1] - model.moments(q=0.2, readout_time=3 * time + 1)[1]) > 3.5 * errors[1]


@pytest.mark.parametrize("time", [0, 1])
def test_the_sampler_has_the_moments_of_the_whole_chain_with_a_ceiling(time):
    """Two receptors, each off, recovering or ready, and three effectors."""
    alpha, ceiling, k, N = 1.5, 2, 4, 3
    states = list(itertools.product(range(3), range(3), range(N + 1)))
    Q = np.zeros((len(states), len(states)))
    for row, (*receptors, n) in enumerate(states):
        moves = [((*receptors, n - 1), n)] if n else []
        for i, own in enumerate(receptors):
            for new, more, rate in [
                [(1, 0, alpha)],
                [(0, 0, 1), (2, 0, ceiling)],
                [(0, 0, 1), (1, n < N, k * (N - n))],
            ][own]:
                moves.append(((*receptors[:i], new, *receptors[i + 1 :], n + more), rate))
        for state, rate in moves:
            Q[row, states.index(state)] += rate
    Q -= np.diag(Q.sum(axis=1))
    p, n = np.linalg.solve(Q.T + 1, np.ones(len(Q))), np.array(states)[:, 2]
    exact = p @ n, p * (n - p @ n) @ np.linalg.solve(np.eye(len(Q)) - time * Q, n - p @ n)

    cell = Cells.from_borders(area=[1], borders=[])
    patch = Patch(2, N, 1.0, np.array([4.0]), (cell, cell))
    found, errors = sampled(patch, alpha / (1 + alpha), time=time, ceiling=ceiling)
    assert (abs(found - exact) < 3.5 * errors + 0.005 * found).all() and (
        errors < 0.02 * found
    ).all()
    assert sampled(patch, alpha / (1 + alpha), time=time)[0][0] > 1.5 * exact[0]


@pytest.mark.parametrize(
    "row, ceiling, column",
    [
        (5, 3, 1),
        pytest.param(2, 15, 2, marks=pytest.mark.slow),
        pytest.param(6, 10, 0, marks=pytest.mark.slow),
    ],
)
def test_bits_and_landmarks_are_those_of_the_reference(row, ceiling, column):
    gain = real_cell(row, ceiling=ceiling, lifetimes=TIMES[column]).gain(effectors=100, error=0.02)
    bits, (maximum, ec50) = AVERAGED[row, ceiling][column], MAXIMUM_AND_EC50[row, ceiling]
    assert is_near(gain, bits[0] - bits[1], 0.007) and gain.error <= 0.02
    for i, side in enumerate([gain.with_barriers, gain.without_barriers]):
        assert abs(side.information() - bits[i]) < 0.02 + 2 * side.information_error()
        assert abs(side.maximum - maximum[i]) < 0.003 + 3 * side.maximum_error < 0.02
        assert abs(side.ec50 - ec50[i]) < 0.01 * ec50[i] + 3 * side.ec50_error < 0.16 * ec50[i]


def test_the_landmarks_do_not_depend_on_the_doses():
    weak = replace(SEALED, doses="1e-4 to 1e-3").gain(effectors=16, error=0.1).without_barriers
    mixed = Model(M=16, N=16)
    assert weak.maximum == pytest.approx(20 / 21, abs=0.003)
    assert mixed.moments(alpha=weak.ec50)[0] / 16 == pytest.approx(10 / 21, abs=0.025)


@pytest.mark.parametrize(
    "row, column",
    [
        (0, 1),
        pytest.param(0, 3, marks=pytest.mark.slow),
        pytest.param(2, 0, marks=pytest.mark.slow),
    ],
)
def test_large_cells_that_differ_carry_the_bits_of_the_reference(row, column, no_landmarks):
    size, beta, effectors, values = membranes.VARIED_AND_SEALED[row]
    system = varied(sealed(size, beta, 1), *membranes.VARIATIONS[column])
    gain = system.gain(effectors=effectors, error=0.03)
    sides = [gain.with_barriers.information(), gain.without_barriers.information()]
    assert sides == pytest.approx(values[column], abs=0.06)


@pytest.mark.slow
def test_all_three_together_gain_what_a_fine_grid_does(no_landmarks):
    more = {"turnover_rate": "10 /s", "readout_time": "0.2 s", "doses": "0.05 to 5"}
    system = varied(measured(100, 1, 0.03, 0.3, **more), 0.3, 0.3, "count")
    gain = system.gain(effectors=36, error=0.02)
    for side, barriers in [(gain.with_barriers, True), (gain.without_barriers, False)]:
        bits, error = fine_grid.information(system, 36, barriers=barriers, seconds=1500)
        assert abs(side.information() - bits) < 0.02 + 2 * math.hypot(error, 0.014) < 0.08


@pytest.mark.slow
@pytest.mark.parametrize(
    "fields",
    [
        {"readout_time": "0.1 ms"},
        {"turnover_rate": "3000 /s"},
        {"receptor_variation": "0.5%", "effector_variation": "0.1%"},
    ],
)
def test_in_each_limit_the_gain_is_that_of_the_exact_model(fields, no_landmarks):
    gain, mixed = replace(SEALED, **fields).gain(effectors=36, error=0.015), Model(M=36, N=36)
    divided = replace(mixed, partitions=9, exchange=True)
    for side, model in [(gain.with_barriers, divided), (gain.without_barriers, mixed)]:
        assert side.information() == pytest.approx(model.response().information(), abs=0.045)


def test_fields_that_change_nothing_give_the_very_same_gain():
    nothing = {"readout_time": "0", "turnover_rate": "inf", "receptor_variation": "0"}
    same = replace(SEALED, readout="fraction", **nothing).gain(effectors=16, error=0.05)
    assert same.outcome == SEALED.gain(effectors=16, error=0.05).outcome


@pytest.mark.slow
def test_a_large_cell_has_the_exact_variance_of_its_average(no_landmarks):
    """Its patches have a hundredth of its molecules."""
    gain = replace(SEALED, readout_time="3 s").gain(effectors=10_000, error=0.06)
    mixed = Model(M=10_000, N=10_000)
    divided = replace(mixed, partitions=2500, exchange=True)
    for side, model in [(gain.with_barriers, divided), (gain.without_barriers, mixed)]:
        seen = side.q > 0.05
        exact = [model.moments(q=q, readout_time=3)[1] for q in side.q[seen]]
        ratio, error = np.mean(
            [side.variance[seen], side.variance_error[seen]] / np.array(exact), 1
        )
        assert abs(ratio - 1) < 2.5 * error < 0.4  # One instant has 30 times the variance.


def test_a_long_average_takes_a_patch_as_wide_as_its_molecules_roam():
    membrane, span = lab().membrane(10**5), patches.Span(np.array([0.3, 1]), 1)
    instant, long = (patches.patch_for(membrane, span, time).M for time in (0, 30))
    assert long > 3 * instant


@pytest.mark.slow
def test_a_users_own_kind_gets_a_ceiling_an_average_and_variation():
    class Uneven(Mesh):
        def grain(self, fineness, rate):
            return Tiles(self.compartments)

        def layout(self, grain):
            cells = Irregular().cells(grain.squares)
            return Layout(*(cells._replace(rate=cells.rate / stay) for stay in self.stays))

    class UnevenSystem(LabSystem):
        def membrane(self, effectors):
            return Uneven(**vars(super().membrane(effectors)))

    real = replace(lab(D=100), turnover_rate="2 /s", readout_time="0.3 s", receptor_variation=0.2)
    own, usual = (
        system.gain(effectors=36, error=0.04).with_barriers
        for system in (UnevenSystem(**vars(real)), real)
    )
    assert own.maximum == pytest.approx(usual.maximum, abs=0.04) and own.maximum < 0.87
    assert own.information() == pytest.approx(usual.information(), abs=0.12)


@pytest.mark.parametrize(
    "fields, message",
    [
        ({"readout_time": "3 h"}, "This readout_time would take at least .* Shorten it.$"),
        (
            {"turnover_rate": "5 /s", "doses": "1e-7 to 1e-6"},
            r"turnover_rate would need about [\d,]+ molecules; the limit is 500,000",
        ),
    ],
)
def test_what_would_cost_too_much_is_refused_at_once_and_by_name(fields, message, monkeypatch):
    monkeypatch.setattr(ForwardSampler, "draw", None)
    with pytest.raises(TooLargeError, match=message):
        replace(lab(), **fields).gain(effectors=10**6)


def test_the_budget_that_a_refusal_asks_for_is_taken(monkeypatch):
    monkeypatch.setattr(ForwardSampler, "draw", None)
    system = replace(lab(), readout_time="2000 s")
    with pytest.raises(TooLargeError) as caught:
        system.gain(effectors=100)
    seconds = float(re.search(r"raise cpu_seconds to ([\d.e+]+)\.", str(caught.value))[1])
    with pytest.raises(TypeError, match="not callable"):  # It has begun to draw.
        system.gain(effectors=100, cpu_seconds=seconds)
