"""What histograms add to the bits that follow from moments.

Moments miss the shape of the output if only a few receptors are active, since their number then
shows in it. So the whole membrane is simulated, and its output is counted. The bits of these
histograms, less those from the moments of the very same draws, are what the shape adds.
"""

from collections.abc import Callable

import numpy as np

from ...information import mutual_information
from ...support.checks import Floats
from . import forward
from .dose_range import Span
from .moments import Activity, Outputs, distinct_inputs, joined
from .population import Population
from .signals import Signals

# From this many active receptors on, moments alone give the bits to 0.01. test_moments.py tries
# that on the exact model.
FEW_ACTIVE = 10
BINS = 40  # of a forward histogram, each with the same share of all readings

# From the histograms' chances and each range's curves, to bits.
Correction = Callable[[Floats, list[Activity]], float]


class BackwardHistograms:
    """Those of a `cell`, at as many of the `signals` as its `predicted` curves tell apart.

    `spans` are its ranges of doses. The inputs are `q`, and their chances `weights`. `counted` has
    those of each range.
    """

    def __init__(self, cell: Population, signals: Signals, spans: list[Span], predicted: Activity):
        self.cell = cell
        self.q, self.weights = distinct_inputs(signals, lambda q: cell.outputs(predicted.at(q)))
        tops = [span.grid[-1] for span in spans]
        ranges = np.searchsorted(tops[:-1], self.q, "right")
        self.counted = [np.clip(self.q[ranges == i], 1e-15, top) for i, top in enumerate(tops)]

    def correction(self, overall: list[Activity]) -> Correction:
        """What the shape adds. The curves of `overall` are not needed here."""

        def added(chances: Floats, pieces: list[Activity]) -> float:
            modelled = self.cell.outputs(joined([pieces]).at(self.q)).information(self.weights)
            return mutual_information(chances, self.weights) - modelled

        return added


class ForwardHistograms:
    """Those of a `cell` at the grid of its `spans`, since each further input would cost work.

    Each point of the grid stands for the nearest of the `signals`. `counted` has the grids of the
    first ranges only: in the others, enough receptors are active for a patch.
    """

    def __init__(self, cell: Population, signals: Signals, spans: list[Span]) -> None:
        self.cell = cell
        self.q = np.concatenate([span.grid for span in spans])
        nearest = np.searchsorted(np.sqrt(self.q[1:] * self.q[:-1]), signals.typical)
        self.weights = np.bincount(nearest, minlength=self.q.size) / nearest.size
        met = cell.membrane.M / cell.membrane.unevenness
        self.counted = [span.grid for span in spans if met * span.grid[0] <= FEW_ACTIVE]

    def _outputs(self, pieces: list[Activity]) -> Outputs:
        """Each from the draws of its own range alone, as the histograms are."""
        q, *curves = np.hstack([np.array(piece) for piece in pieces])
        return self.cell.outputs(Activity(q, *(each[None] for each in curves)))

    def correction(self, overall: list[Activity]) -> Correction:
        """What the shape adds. The curves of all draws so far, `overall`, choose the bins."""
        outputs = self._outputs(overall)
        counts = outputs.counts()
        shares = counts / outputs.trials
        # Bins that are about equally full keep most of the bits, and are soon filled.
        below = np.cumsum(self.weights @ outputs.table(counts))
        last = np.searchsorted(below, np.arange(1, BINS) / BINS)
        marks = ((shares + np.append(shares[1:], 1)) / 2)[last]  # half way to the next count
        ends = np.unique(np.searchsorted(forward.EDGES, marks, "right"))

        def binned(rows: Floats, shares: Floats) -> Floats:
            bins = np.searchsorted(ends, np.searchsorted(forward.EDGES, shares, "right"))
            return rows @ np.eye(ends.size + 1)[bins]

        def added(chances: Floats, pieces: list[Activity]) -> float:
            modelled = binned(self._outputs(pieces).table(counts).toarray(), shares)
            mended = np.vstack([binned(chances, forward.EDGES), modelled[len(chances) :]])
            weights = self.weights
            return mutual_information(mended, weights) - mutual_information(modelled, weights)

        return added
