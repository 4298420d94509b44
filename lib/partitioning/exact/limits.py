"""Refusing distributions that are too large, before any work is done."""

import math

import numpy as np

from ..support import checks
from ..support.checks import Floats
from . import compartment, exchange
from .system import System

MOST_EFFECTORS = 20_000  # Combining compartments costs N² for each input.
ALWAYS_CHEAP = 200  # molecules of each kind, and inputs, up to which no closer look is needed


def check_size(model: System, inputs: Floats) -> float:
    """A generous estimate of the CPU seconds for p(n) at `inputs`. It raises past a limit."""
    M, N = model.M, model.N
    what = f"p(n) at {inputs.size:,} input(s) with M={M:,} and N={N:,}"
    if N > MOST_EFFECTORS:
        raise checks.TooLargeError(
            f"N must be at most {MOST_EFFECTORS:,} for a distribution; {what} would take up to "
            f"{inputs.size * N**2:.0e} operations merely to combine compartments. Use moments()."
        )
    checks.within_memory(what, 24.0 * inputs.size * N, "Use fewer inputs.")
    if max(M, N, inputs.size) <= ALWAYS_CHEAP:
        return 1e-3 * inputs.size
    # From here on, the bare factors are seconds for each operation. They only decide a refusal.
    extra = 1e-4 + 1e-9 * N**2
    if model.exchanging:
        receptors, _ = exchange.likely_counts(M, model.partitions)
        effectors, _ = exchange.likely_counts(N, model.partitions)
        a, b, solutions = int(receptors[-1]), int(effectors[-1]), receptors.size
        x, w = (9 * math.sqrt(total) + 11 for total in (M, N))  # at least the points on each circle
        per_solution = effectors.size * (b + 4 * N) + 2 * w * N + 5 * x
        numbers = solutions * per_solution + 4 * (w + b) * N
        checks.within_memory(f"With exchange, {what}", 8.0 * numbers, compartment.REMEDY)
        extra = 3e-4 + x * w * N * (8e-9 + 1e-10 * solutions)
    else:
        sizes = model.compartments()
        (a, b), solutions = next(iter(sizes)), len(sizes)
    probes = np.unique(np.quantile(inputs, [0.1, 0.3, 0.5, 0.7, 0.9], method="nearest"))
    couplings = model.couplings(a)
    each = np.mean([compartment.seconds(couplings, model.gamma, q, b) for q in probes])
    seconds = inputs.size * float(solutions * each + extra)
    checks.within_time(what, seconds, "Use moments(), fewer inputs, or fewer molecules.")
    return seconds
