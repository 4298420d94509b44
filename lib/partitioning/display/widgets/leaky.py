"""Estimates for barriers that leak: rough at once, then sharper, and remembered."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...exact.model import Model
from ...hopping.model import Hopping
from ...inputs import Inputs
from ...response import SimulatedResponse
from ...support.checks import TooLargeError, within
from .bits import REACH, Bits, ladder
from .comparison import NOTHING_YET, Curves
from .controls import decades
from .two_signals import told_apart

ALPHAS = tuple(decades(-3, 2))
SEED, REPLICAS = 1, 16  # `Hopping.refine` uses 16 replicas.
SLOWEST_STEP = 0.7  # CPU seconds for which the controls may go unheard
# An estimate stops at this error in bits, or after this many steps.
ROUGH, SHARP = (0.006, 4), (0.002, 30)


def counts_for(model: Hopping) -> list[int]:
    """The π to scan for `model`: few, since each is simulated."""
    if model.geometry == "grid":
        return [side**2 for side in ladder(math.isqrt(REACH * model.M), 1.25)]
    return ladder(REACH * model.M, 1.5)


def _signals(alpha: float, other_alpha: float | None) -> tuple[float, ...]:
    """One estimate serves every notch of the signals' sliders."""
    both = {alpha, other_alpha or alpha}
    return ALPHAS if both <= {*ALPHAS} else tuple(sorted(both))


def _inputs(model: Hopping, alphas: tuple[float, ...]) -> Inputs:
    nodes = model.plan(draws=REPLICAS).inputs
    q = [*nodes.q, *(alpha / (alpha + 1) for alpha in alphas)]
    return Inputs(q, [*nodes.weights, *np.zeros(len(alphas))])


def explorer_inputs(
    model: Hopping, *, alpha: float, other_alpha: float | None = None
) -> tuple[Inputs, int]:
    """The inputs at which the explorer simulates `model`, so that a script can repeat its numbers.

    Parameters
    ----------
    model : Hopping
    alpha, other_alpha : float
        The signals on show. By default there is only the first.

    Returns
    -------
    inputs : Inputs
        Nodes for uniform q, and then signals of weight 0.
    row : int
        The place of `alpha` among them.
    """
    alphas = _signals(alpha, other_alpha)
    inputs = _inputs(model, alphas)
    return inputs, inputs.q.size - len(alphas) + alphas.index(alpha)


class Estimate:
    """One system's response to uniform q, and to the signals `alphas`."""

    def __init__(self, model: Hopping, alphas: tuple[float, ...] = ()) -> None:
        plan = model.plan(draws=REPLICAS, replicas=REPLICAS)
        remedy = "That is too long for a slider. Lower β or γ, raise τ, or use Hopping in a cell."
        within("each step", plan.cpu_seconds, "seconds", remedy, SLOWEST_STEP)
        self.model, self.alphas, self.nodes = model, alphas, plan.inputs.q.size
        self._responses = model.refine(inputs=_inputs(model, alphas), seed=SEED)
        self.steps, self.bits, self.error, self.biased = 0, math.nan, math.inf, True
        self.response: SimulatedResponse

    def sharpen(self, error: float, steps: int) -> Iterator[None]:
        """Draw more, and yield after each step, until the bits have this `error` or `steps`."""
        while (self.error > error or self.biased) and self.steps < steps:
            self.response = response = next(self._responses)
            self.bits, self.error = response.information(), response.information_error()
            plan = self.model.plan(draws=response.draws, replicas=REPLICAS)
            self.biased = bool(plan.shortfall(response))
            self.steps += 1
            yield

    def curves(self, alpha: float, other_alpha: float | None = None) -> Curves:
        """What is drawn at `alpha`, with the errors of telling it from `other_alpha`."""
        if not self.steps:
            return NOTHING_YET
        response, nodes = self.response, self.nodes
        row, other_row = (nodes + self.alphas.index(x) for x in (alpha, other_alpha or alpha))
        moments = np.array([response.mean, response.variance]) / response.N
        errors = np.array([response.mean_error, response.variance_error]) / response.N
        return Curves(
            q=response.q[:nodes],
            moments=moments[:, :nodes],
            here=moments[:, [row]],
            p=response.p[row],
            errors=errors[:, :nodes],
            p_error=response.standard_error(lambda p: p[row]),
            told_apart_errors=response.standard_error(lambda p: told_apart(p[[row, other_row]])),
        )

    def provenance(self) -> str:
        """The draws and the seed, in words, with a caution if the draws are too few."""
        if not self.steps:
            return ""
        merged = ", with cells merged" if self.response.merged else ""
        caution = " Too few draws: may be biased." if self.biased else ""
        return f"{self.response.draws:,} draws, seed {SEED}{merged}.{caution}"


class LeakyScan:
    """The chosen system in detail, and the bits of the same membrane at other π.

    `Scan` closes in on the best π, which takes exact bits. Noisy ones would mislead it, so here the
    π are fixed, and the time goes into sharpening each estimate.
    """

    def __init__(self) -> None:
        self._estimate = lru_cache(maxsize=4)(Estimate)
        self._families: dict[Hopping, dict[int, tuple[float, float]]] = {}

    def estimate(self, model: Hopping, alpha: float, other_alpha: float | None = None) -> Estimate:
        """The estimate of `model` that holds these signals, as far as it has got."""
        return self._estimate(model, _signals(alpha, other_alpha))

    def fill(self, model: Hopping, chosen: Estimate, mixed: Model) -> Iterator[Bits]:
        """Yield the bits so far: at once, and then after each step."""
        family = self._families.setdefault(replace(model, partitions=1), {})
        without = mixed.response().information()

        def so_far(complete: bool = False) -> Bits:
            points = dict(family)
            if chosen.steps and model.partitions > 1:
                points[model.partitions] = chosen.bits, chosen.error
            known = {count: bits for count, (bits, _) in points.items()} | {1: without}
            errors = {count: error for count, (_, error) in points.items()}
            return Bits(model.M, known, complete, errors)

        yield so_far()
        yield from (so_far() for _ in chosen.sharpen(*ROUGH))
        for count in sorted({*counts_for(model)} - {1, model.partitions, *family}):
            try:
                other = Estimate(replace(model, partitions=count))
            except TooLargeError:
                continue
            yield from (so_far() for _ in other.sharpen(*ROUGH))
            if not other.biased:
                family[count] = other.bits, other.error
        yield from (so_far() for _ in chosen.sharpen(*SHARP))
        yield so_far(complete=True)
