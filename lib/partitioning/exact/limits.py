"""Refusing distributions that are too large, before any work is done."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from .. import checks
from ..checks import Floats
from . import compartment, exchange

if TYPE_CHECKING:
    from .model import Model

MOST_EFFECTORS = 20_000


def check_size(model: Model, inputs: Floats) -> None:
    M, N = model.M, model.N
    what = f"p(n) at {inputs.size:,} input(s) with M={M:,} and N={N:,}"
    if N > MOST_EFFECTORS:
        raise checks.TooLargeError(
            f"N must be at most {MOST_EFFECTORS:,} for a distribution; {what} would take up to "
            f"{inputs.size * N**2:.0e} operations merely to combine compartments. Use moments()."
        )
    checks.within_memory(what, 24.0 * inputs.size * N, "Use fewer inputs.")
    if max(M, N) <= 200:
        return  # These are always cheap.
    extra = 0.0
    if model.exchange and model.partitions > 1:
        receptors, _ = exchange.likely_counts(M, model.partitions)
        effectors, _ = exchange.likely_counts(N, model.partitions)
        a, b, solutions = int(receptors[-1]), int(effectors[-1]), receptors.size
        x, w = (9 * math.sqrt(total) + 11 for total in (M, N))
        numbers = solutions * (effectors.size * (b + 4 * N) + w * N + 5 * x) + 32 * w * N
        checks.within_memory(f"With exchange, {what}", 8.0 * numbers, compartment.REMEDY)
        extra = x * w * N * (5e-9 + 1e-10 * solutions)
    elif inputs.size == 1:
        return  # The solver checks its own memory, and what fits in that is quick.
    else:
        sizes = model.compartments()
        (a, b), solutions = next(iter(sizes)), len(sizes)
    probes = np.unique(np.quantile(inputs, [0.1, 0.3, 0.5, 0.7, 0.9], method="nearest"))
    each = np.mean([compartment.seconds(model.couplings(a), model.gamma, q, b) for q in probes])
    checks.within_time(what, inputs.size * float(solutions * each + extra), compartment.REMEDY)
