"""Time and memory when one thing grows tenfold, and the gain from a second core."""

import tracemalloc
from dataclasses import replace
from functools import partial

import numpy as np

from partitioning import Model, midpoints

from .lattice import FIG_6
from .timing import agree, duration, report, timed, times


def cost(work):
    seconds, _ = timed(work, 1)
    tracemalloc.start()  # Numba's allocations are traced too.
    work()
    memory = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, memory


def exact(inputs=24, **fields):
    return partial(Model(**{"M": 49, "N": 49} | fields).response, inputs=midpoints(inputs))


def simulated(inputs=32, duration=50, **fields):
    """One replica, which is what a worker holds."""
    run = replace(FIG_6, **fields).plan(inputs=midpoints(inputs), duration=16 * duration)
    return partial(run.simulate_replica, 0)


def main(_):
    rows = []
    for name, make, changes in [
        ("mixed", exact, [{"M": 490}, {"N": 490}, {"inputs": 240}]),
        (
            "exchange, π = 24",
            partial(exact, partitions=24, exchange=True),
            [{"M": 490}, {"N": 490}],
        ),
        (
            "lattice replica",
            simulated,
            [{"M": 490}, {"N": 490}, {"side": 221}, {"duration": 500}, {"inputs": 320}],
        ),
    ]:
        make()()
        seconds, memory = cost(make())
        rows.append([name, "usual", duration(seconds), f"{memory / 1e6:.2f} MB"])
        for change in changes:
            longer, larger = cost(make(**change))
            [(what, value)] = change.items()
            rows.append(
                [name, f"{what} = {value}", times(longer / seconds), times(larger / memory)]
            )
    report(["model", "change", "time", "peak memory"], rows)

    FIG_6.response(duration=400, workers=2)  # starts the workers
    (one, alone), (two, shared) = (
        timed(partial(FIG_6.response, duration=2000, workers=n), 1) for n in (1, 2)
    )
    agree("one and two workers", np.abs(alone.counts - shared.counts).max(), 0)
    print(f"A second core makes a lattice run {times(one / two)} as fast, with the same counts.")
