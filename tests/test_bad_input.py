"""Every refusal names its parameter, and every fair spelling is taken."""

import dataclasses

import numpy as np
import pytest

from partitioning import (
    Inputs,
    Lattice,
    Model,
    Response,
    Spectral,
    TooLargeError,
    WholeCell,
    configurations,
    information_scan,
    midpoints,
    optimal_partitions,
    sweep,
)
from partitioning.support import checks

model, lattice = Model(M=2, N=2), Lattice(M=2, N=2, side=4)
MANY = midpoints(100_000)
NOT_COUNTS = [0, -1, 2.5, True, np.True_, np.nan, np.inf, "4", None, [4]]
NOT_RATES = [-1, np.nan, np.inf, True, "1", None, 1j, 10**400]


@pytest.mark.parametrize("make", [model, lattice])
@pytest.mark.parametrize(
    "name, values",
    [
        ("M", NOT_COUNTS),
        ("N", NOT_COUNTS),
        ("partitions", NOT_COUNTS),
        ("beta", NOT_RATES),
        ("gamma", [0, *NOT_RATES]),
    ],
)
def test_bad_fields(make, name, values):
    for value in values:
        with pytest.raises(ValueError, match=f"^{name} must be"):
            dataclasses.replace(make, **{name: value})


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: Model(M=2, N=2, exchange="no"), "exchange"),
        (lambda: Model(M=2, N=2, phi=0), "phi"),
        (lambda: Model(M=2, N=2, phi=1, coupling=abs), "coupling"),
        (lambda: Model(M=2, N=2, coupling=lambda x: -x), r"coupling\(0.5\)"),
        (lambda: Model(M=2, N=2, coupling=lambda x: np.nan), "coupling"),
        (lambda: model.distribution(q=1.01), "q must"),
        (lambda: model.moments(q=np.nan), "q must"),
        (lambda: model.moments(alpha=-1), "alpha must"),
        (lambda: model.distribution(q=0.5, alpha=1), "one of q.*and alpha"),
        (lambda: model.distribution(), "one of q.*and alpha"),
        (lambda: model.response(inputs=[]), "inputs"),
        (lambda: model.response(inputs=30), "inputs"),
        (lambda: model.response(inputs=[0.5, 2]), "inputs"),
        (lambda: model.response(inputs=lambda q: -1), "density"),
        (lambda: model.response(inputs=lambda q: 0), "density"),
        (lambda: Model(M=2, N=2, partitions=2, exchange=True).joint(q=1), "exchange"),
        (lambda: Inputs([0, 1], [1]), "weights"),
        (lambda: Inputs([0, 1], [0, 0]), "weights"),
        (lambda: Inputs([0, 1], [2, -1]), "weights"),
        (lambda: Inputs([0, 1], [1, np.nan]), "weights"),
        (lambda: Response(q=[0], p=[[0.5, 0.6]]), "row of p"),
        (lambda: Response(q=[0, 1], p=[[1, 0], [1]]), "p must"),
        (lambda: midpoints(0), "count"),
        (lambda: optimal_partitions(M=2, N=2, candidates=[1.5]), "candidates"),
        (lambda: Spectral(M=2, N=2, alpha=np.inf), "alpha"),
        (lambda: Spectral(M=2, N=2, alpha=1, couplings=[1]), "couplings"),
        (lambda: Spectral(M=1, N=1, alpha=1).transient(start=[1, 0], times=[1]), "start"),
        (lambda: WholeCell().gain(size=-1), "size"),
        (lambda: Lattice(partitions=8), "partitions must be a square"),
        (lambda: Lattice(partitions=71**2), "partitions"),
        (lambda: Lattice(side=9), r"M \+ N"),
        (lambda: Lattice(partitions=70**2, p_hop=0), "M and N"),
        (lambda: Lattice(p_hop=2), "p_hop"),
        (lambda: Lattice(diffusion_ratio=0), "diffusion_ratio"),
        (lambda: Lattice(dimers="C"), "dimers"),
        (lambda: lattice.response(duration=0), "duration"),
        (lambda: lattice.response(seed=-1), "seed"),
        (lambda: lattice.response(replicas=1), "replicas"),
        (lambda: lattice.response(workers=0), "workers"),
        (lambda: lattice.trajectory(q=1, duration=50, frames=2).unwrapped(), "frames"),
        (lambda: sweep([lattice]), "Lattice.plan"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda: Model(M=20_000, N=20_000).distribution(q=0.5),
        lambda: Model(M=20_000, N=20_000).response(),
        lambda: Model(M=10, N=10**6).response(),
        lambda: Model(M=10**4, N=10**4, partitions=2, exchange=True).distribution(q=0.5),
        lambda: Model(M=10**7, N=10, partitions=2, exchange=True).moments(q=0.5),
        lambda: Model(M=10**7, N=10, partitions=2, exchange=True).distribution(q=0.5),
        lambda: Model(M=200, N=200, partitions=100, exchange=True).response(inputs=MANY),
        lambda: Model(M=200, N=200, partitions=2, exchange=True).response(inputs=MANY),
        lambda: optimal_partitions(M=150, N=150, inputs=MANY),
        lambda: information_scan(Model(M=2000, N=2000, exchange=True), partitions=range(2, 2000)),
        lambda: Model(M=1500, N=9, beta=1e9).step_response(
            q_before=0, q_after=0.5, times=MANY[::999]
        ),
        lambda: Model(M=10**6, N=9, partitions=2, exchange=True).step_response(
            q_before=0, q_after=0.5, times=[9]
        ),
        lambda: model.trajectory(q=0.5, duration=1e12),
        lambda: configurations(Model(M=49, N=49, partitions=49)),
        lambda: Spectral(M=100, N=100, alpha=1).distribution(),
        lambda: Lattice(side=10**6),
        lambda: Lattice().response(duration=1e12),
        lambda: Lattice().trajectory(q=0.5, duration=1, frames=10**9),
    ],
)
def test_requests_past_the_limits_are_refused_with_their_cost(call):
    with pytest.raises(TooLargeError, match=r"\d (GB|CPU hours|operations|placements)"):
        call()


def test_numpy_scalars_whole_floats_and_tuples_work():
    spelled = Model(M=4.0, N=np.int32(3), beta=np.float32(8), exchange=np.True_, gamma=np.array(1))
    assert spelled == Model(M=4, N=3, beta=8, exchange=True) and type(spelled.M) is int
    tables = [spelled.response(inputs=kind([0, 1])).p for kind in (list, tuple, np.array, iter)]
    assert all(np.array_equal(table, tables[0]) for table in tables)
    assert Lattice(side=70.0, partitions=np.int64(49)) == Lattice(partitions=49)


def test_models_and_responses_cannot_be_changed():
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.M = 3
    with pytest.raises(ValueError, match="read-only"):
        model.response().p[0, 0] = 1


def test_round_off_in_a_probability_is_forgiven_and_no_more():
    below, above = -1e-17, np.nextafter(1, 2)
    inputs = Inputs(np.array([below, 0.5, above]), [below, 1, 1])
    assert (inputs.q.tolist(), inputs.weights.tolist()) == ([0, 0.5, 1], [0, 0.5, 0.5])
    assert model.moments(q=above) == model.moments(q=1)
    assert model.response(inputs=[below, above]).q.tolist() == [0, 1]
    for q, weights, name in [
        ([0, 1 + 1e-9], None, "q"),
        ([0, 1], [-1e-9, 1], "weights"),
        ([0, 1], [-1e-17, 1e-16], "weights"),
        ([0, 1], [0, 0], "weights"),
    ]:
        with pytest.raises(ValueError, match=f"{name} must"):
            Inputs(q, weights)


def test_a_refusal_says_what_is_accepted_and_stays_short():
    checks.one_of("route", None, (None, "drawn"))
    with pytest.raises(ValueError, match='^route must be None, "a" or "b"; got \'x{79}$'):
        checks.one_of("route", "x" * 10_000, (None, "a", "b"))


def test_a_limit_itself_is_allowed_and_a_refusal_gives_both_amounts():
    checks.within("It", 1000, "cells", "Use fewer.", limit=1000)
    with pytest.raises(checks.TooLargeError, match="1,001 cells; the limit is 1,000 cells. Use"):
        checks.within("It", 1001, "cells", "Use fewer.", limit=1000)
