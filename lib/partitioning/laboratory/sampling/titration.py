"""What an experiment would see of a membrane: the maximum of its mean response, and its EC50.

Both come from the mean alone, which no average over time changes. So this is a short simulation of
its own, from well below the predicted EC50 to a saturating dose, whatever doses the cell meets.
"""

import math
from typing import Any

import numpy as np

from ...support.checks import Floats
from ...support.jackknife import Jackknife, jackknife
from ...support.numerals import rounded
from ..membranes import pairs
from .dose_range import spans_of
from .experiment import Experiment
from .jobs import Job
from .population import Population
from .signals import Signals

INPUTS = np.geomspace(1e-12, 1, 400)  # 7% apart, between which the EC50 is interpolated
BELOW = 3  # times below the predicted EC50 the doses start. Further down, the odds go as q.
TYPICAL_VARIANCE = 0.02  # of ln EC50 from one draw, as a first guess that is rather too low
# What is found, and the digits that are stored.
LANDMARKS = {"maximum": 4, "maximum_error": 2, "ec50": 4, "ec50_error": 2}


def _half_way(share: Floats) -> float:
    """The input at which the `share` that is active at `INPUTS` is half of its last value."""
    return float(np.interp(share[-1] / 2, np.maximum.accumulate(share), INPUTS))


class Titration(Job):
    """Everything that decides a membrane's `LANDMARKS`. The `error` is that of ln EC50."""

    label = "titration"

    def carry_out(self, cores: int) -> list[Any]:
        """Simulate on this many `cores`."""
        odds = pairs.odds(self.membrane, INPUTS)
        weakest = rounded(_half_way(odds / (1 + odds)) / BELOW, 1)
        spans = spans_of(Signals.of(np.geomspace(weakest, 1, 20).round(14)))
        population = Population(self.membrane, self.N, self.readout)
        experiment = Experiment(self, spans)

        def logarithms(*sums: Floats) -> Floats:
            share = population.share_active(experiment.curves(sums).at(INPUTS))
            q = min(_half_way(share), 1 - 1e-9)
            return np.log([share[-1], q / (1 - q)])

        def estimate() -> Jackknife:
            return jackknife(logarithms, *experiment.sums)

        found, _ = experiment.sharpen(estimate, self.error, TYPICAL_VARIANCE, cores)
        maximum, ec50 = np.exp(found.value)
        # An error of K moves the odds by as much, and so both landmarks.
        maximum_error = maximum * math.hypot(found.error[0], (1 - maximum) * experiment.cell_error)
        ec50_error = ec50 * math.hypot(found.error[1], experiment.cell_error)
        return list(map(rounded, [maximum, maximum_error, ec50, ec50_error], LANDMARKS.values()))

    def read(self, stored: list[Any]) -> dict[str, float]:
        """The fields of `ResponseSummary` that it finds."""
        return dict(zip(LANDMARKS, stored, strict=True))
