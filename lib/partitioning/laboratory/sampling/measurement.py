"""The information of one membrane.

The bits follow from the mean and the variance of the output (moments.py), mixed over cells that
differ (population.py). If few receptors are active, histograms correct them (histograms.py).
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...information import mutual_information
from ...support.checks import Floats
from ...support.jackknife import Jackknife, jackknife
from ...support.numerals import rounded
from ..membranes import pairs
from ..membranes.membrane import Membrane
from .dose_range import Design, spans_of
from .experiment import Experiment
from .histograms import BackwardHistograms, ForwardHistograms
from .jobs import Job
from .moments import Activity, distinct_inputs, joined
from .population import Population, Readout
from .signals import Signals
from .summary import ResponseSummary

BITS_PER_ERROR = 0.5 / math.log(2)  # of ln K: a weak response gains half a bit from a doubling.
COVERED = 0.01  # bits: this membrane's half of what any gain may be off beyond its error
TYPICAL_VARIANCE = 0.05  # of the bits from one draw, as a first guess that is rather too low
RICHER = 8  # times less variance, in a draw with many readings or of cells that differ
COARSE = 4  # times its budget is what a run asks for if that bought too few cells
CURVES = {"mean": 8, "variance": 4, "mean_error": 2, "variance_error": 2}  # and their stored digits
STEPS = 3  # of an average, for each flicker in it. That gives it about the right skew.


def predicted(membrane: Membrane, signals: Signals) -> Activity:
    """The curves of a mixed membrane with the odds that pairs predict, over `signals`."""
    q = np.unique(np.concatenate([span.grid for span in spans_of(signals)]))
    odds = pairs.odds(membrane, q)
    curves = np.log(odds), pairs.correlation(membrane, q, odds), np.ones(q.size)
    return Activity(q, *(each[None] for each in curves))


@dataclass(frozen=True, kw_only=True)
class Measurement(Job):
    """Everything that decides the simulated response of one membrane.

    Parameters
    ----------
    signals : Signals
        The inputs.
    drawn : int
        How many effectors are simulated on the whole membrane, for histograms; 0 for none.
    membrane, N, error, cpu_seconds, key, readout
        As for `Job`. The error is in bits.
    """

    label = "response"
    signals: Signals
    drawn: int

    def describe(self) -> dict[str, Any] | None:
        """See `Job.describe`."""
        found = super().describe()
        return found and found | {"signals": self.signals.key}

    def check(self) -> None:
        """See `Job.check`. Setting up a forward run shows what it would cost."""
        if self.is_forward:
            _Run(self)

    def carry_out(self, cores: int) -> list[Any]:
        """Simulate on this many `cores`."""
        return _Run(self).result(cores)

    def read(self, stored: list[Any]) -> ResponseSummary:
        """The response, at the inputs that its signals show. docs/formats.md has the lists."""
        (bits, error, overrun), *rows = stored
        curves: Any = dict(zip(CURVES, np.array(rows), strict=True))
        inputs: Any = vars(self.signals.shown)
        return ResponseSummary(
            N=self.N, seed=self.key[0], _bits=(bits, error), _overrun=overrun, **inputs, **curves
        )


class _Run:
    """A `Measurement` while it is carried out."""

    def __init__(self, job: Measurement) -> None:
        self.job = job
        self.is_plain = job.readout.is_plain_for(job.membrane)
        spans = spans_of(job.signals)
        guess = predicted(job.membrane, job.signals)
        flicker = job.membrane.gamma * (1 + np.exp(guess.log_odds.max()))
        steps = rounded(1 + STEPS * job.readout.time * flicker, 3)
        self.population = Population(job.membrane, job.N, job.readout, steps)

        # Histograms are for the average cell alone.
        alone = Population(job.membrane, job.drawn, Readout(job.readout.time), steps)
        self.histograms: BackwardHistograms | ForwardHistograms
        if job.is_forward:
            self.histograms = ForwardHistograms(alone, job.signals, spans)
        elif job.drawn:
            self.histograms = BackwardHistograms(alone, job.signals, spans, guess)
        counted = zip(spans, self.histograms.counted if job.drawn else [], strict=False)
        drawn = [Design(span, job.membrane, job.drawn, q, job.membrane.M) for span, q in counted]
        self.experiment = Experiment(job, spans, drawn)

    def _bits(self) -> Jackknife:
        job, experiment = self.job, self.experiment
        counting = [each.histograms() for each in experiment.ranges if each.design.counted.size]
        histograms = [np.concatenate(rows) for rows in zip(*counting, strict=True)]
        if self.is_plain and job.drawn == job.N:  # The histograms are the whole answer.
            chances = self.histograms.weights
            return jackknife(lambda n: mutual_information(_chances(n), chances), histograms)

        # All draws together choose the inputs and the outputs, which the jackknife then keeps.
        overall = [np.mean(each, axis=0) for each in experiment.sums]
        curves = experiment.curves(overall)
        q, weights = distinct_inputs(job.signals, lambda q: self.population.outputs(curves.at(q)))
        counts = self.population.outputs(curves.at(q)).counts()

        def from_moments(*sums: Floats) -> float:
            outputs = self.population.outputs(experiment.curves(sums).at(q))
            return outputs.information(weights, counts)

        if not histograms:
            return jackknife(from_moments, *experiment.sums)
        average = experiment.pieces(overall)[experiment.average]
        correction = self.histograms.correction(average)
        left = 1.0
        if any(job.readout.sigmas):
            # Differences between cells blur the shape about as much as they blur the signal.
            alike = replace(self.histograms.cell, N=job.N).outputs(joined([average]).at(q))
            left = min(1, from_moments(*overall) / max(alike.information(weights), 1e-9))

        def corrected(histogram: Floats, *sums: Floats) -> float:
            shape = correction(_chances(histogram), experiment.pieces(sums)[experiment.average])
            return from_moments(*sums) + left * shape

        return jackknife(corrected, histograms, *experiment.sums)

    def _estimate(self) -> Jackknife:
        bits = self._bits()
        # What the jackknife leaves of the bias is smaller, but of the same order.
        return bits._replace(error=math.hypot(bits.error, bits.bias / 2))

    def _curves(self, *sums: Floats) -> Floats:
        q = self.job.signals.shown.q
        outputs = self.population.outputs(self.experiment.curves(sums).at(q))
        mean, variance = outputs.pooled()
        unit = self.population.largest / outputs.trials
        return np.array([mean * unit, variance * unit**2]) * (q > 0)

    def result(self, cores: int) -> list[Any]:
        """Draw on this many `cores` until the bits are known well enough."""
        asked, experiment = self.job.error, self.experiment
        allowance = max(0, BITS_PER_ERROR * experiment.cell_error - COVERED)
        # Sampling is not worth much more work than it takes to get below the allowance.
        target = math.sqrt(max(asked**2 - allowance**2, asked**2 / 2, allowance**2 / 4))
        guess = TYPICAL_VARIANCE / (1 if self.is_plain else RICHER)
        bits, overrun = experiment.sharpen(self._estimate, target, guess, cores)
        if any(each.is_coarse for each in experiment.ranges):
            overrun = max(overrun, COARSE)
        numbers = max(0, bits.value - bits.bias), math.hypot(bits.error, allowance), overrun
        curves = jackknife(self._curves, *experiment.sums)
        rows = zip([*curves.value, *curves.error], CURVES.values(), strict=True)
        stored = [[rounded(x, digits) for x in row] for row, digits in rows]
        return [[round(float(x), 4) for x in numbers], *stored]


def _chances(counts: Floats) -> Floats:
    return counts / counts.sum(axis=1, keepdims=True)
