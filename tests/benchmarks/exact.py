"""The exact solver against SuperLU and rebop."""

import tracemalloc
from functools import partial

import numpy as np
import rebop

import reference
from partitioning import Model, information_scan, optimal_partitions

from .timing import agree, duration, report, timed, times

HEADER = ["work", "ours", "peer", "ratio", "target", "difference"]


def superlu(size, q, repeats):
    """Only its solve is timed, not the building of its matrix."""
    Q, pinned = reference.compartment_generator(size, size, q, 1, lambda m: 20 * m / size)
    seconds, p = timed(partial(reference.steady_state, Q, pinned), repeats)
    return seconds, p.reshape(size + 1, -1).sum(axis=0)


def against_superlu():
    for size, target, repeats in [(49, 3, 30), (200, 5, 6), (500, 10, 3)]:
        model = Model(M=size, N=size)
        for q in (0.09, 0.5):
            theirs, expected = superlu(size, q, repeats)
            ours, p = timed(partial(model.distribution, q=q), repeats)
            what = f"p(n), M = N = {size}, q = {q}; SuperLU"
            gap = agree(what, abs(p - expected).max(), 1e-10)
            yield what, duration(ours), duration(theirs), times(theirs / ours), f"{target}×", gap
    ours, moments = timed(partial(model.moments, q=q), 30)
    n = np.arange(size + 1)
    gap = abs(np.subtract(moments, [expected @ n, expected @ (n - expected @ n) ** 2])).max()
    what = "mean and variance, M = N = 500; SuperLU"
    yield (
        what,
        duration(ours),
        duration(theirs),
        times(theirs / ours),
        "1,000×",
        agree(what, gap, 1e-8),
    )


def against_rebop():
    """Rebop runs as long as it takes for its largest standard error to be a third of 1e-3."""
    network = rebop.Gillespie()
    network.add_reaction(0.09 / 0.91, ["X"], ["Xs"])
    network.add_reaction(1, ["Xs"], ["X"])
    network.add_reaction(20 / 49, ["Xs", "Y"], ["Xs", "Ys"])
    network.add_reaction(1, ["Ys"], ["Y"])

    def sample(length):
        path = network.run(
            {"X": 49, "Y": 49},
            tmax=length + 20,
            nb_steps=4 * (length + 20),
            rng=1,
            var_names=["Ys"],
        )
        blocks = path["Ys"].values[81:].reshape(40, -1)
        return np.array([np.bincount(block, minlength=50) / block.size for block in blocks])

    error = sample(40_000).std(axis=0, ddof=1).max() / np.sqrt(40)
    length = 10 * round(4000 * (3 * error / 1e-3) ** 2)
    theirs, blocks = timed(partial(sample, length))
    ours, p = timed(partial(Model(M=49, N=49).distribution, q=0.09), 30)
    what = "p(n) to 1e-3, M = N = 49; rebop"
    gap = agree(what, abs(p - blocks.mean(axis=0)).max(), 1.5e-3)
    return what, duration(ours), duration(theirs), times(theirs / ours), "none", gap


def without_a_peer():
    scan = partial(information_scan, Model(M=49, N=49, exchange=True), partitions=range(1, 50))
    seconds, bits = timed(scan, 1)
    tracemalloc.start()
    scan()
    memory = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    yield (
        "information for every π, M = N = 49",
        f"{duration(seconds)}, {memory / 1e6:.0f} MB",
        "15 s, 1 GB",
    )
    seconds, best = timed(partial(optimal_partitions, M=49, N=49), 1)
    agree("the search and the scan", abs(best - 1 - bits.argmax()), 0)
    yield "optimal_partitions, M = N = 49", duration(seconds), "3 s"
    yield (
        "optimal_partitions, M = N = 200",
        duration(timed(partial(optimal_partitions, M=200, N=200), 1)[0]),
        "60 s",
    )
    yield (
        "mean and variance, M = N = 1e6",
        duration(timed(partial(Model(M=10**6, N=10**6).moments, q=0.5))[0]),
        "1 s",
    )


def main(_):
    Model(M=2, N=2, partitions=2, exchange=True).distribution(q=0.5)
    report(HEADER, [*against_superlu(), against_rebop()])
    report(["work", "ours", "target"], without_a_peer())
