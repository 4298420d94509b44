"""What must be simulated for one gain: a membrane, and the same one without barriers.

A study simulates nothing itself. It chooses the route, and lists its jobs for comparison.py.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ..support import checks
from ..support.numerals import rounded
from .description import MOST_EFFECTORS, Description
from .membranes.membrane import Ceiling, Membrane
from .membranes.mesh import Mesh
from .results import ALLOWANCE, Outcome
from .sampling.histograms import FEW_ACTIVE
from .sampling.measurement import Measurement, predicted
from .sampling.moments import distinct_inputs
from .sampling.population import Population, Readout
from .sampling.signals import Signals
from .sampling.titration import Titration

ERROR, CPU_SECONDS = 0.01, 80  # the defaults of `gain`
ERRORS, BUDGETS = (1e-3, 1), (0.1, 360_000)  # what it takes for them

MOST_DRAWN = 1000  # effectors in a histogram, which more would take too many draws to fill
MOST_COMPETING = 20_000  # the same for effectors under a ceiling, of which none can be left out
MOST_MOLECULES = 5000  # of each kind that take part in a draw of the whole membrane
MOST_UNEVEN = 10  # times as many receptors may take part, if the effectors meet only some of them
OUT_OF_REACH = 200  # times the most that a receptor is asked for: so high a ceiling is none
# Moments alone misstate the bits by up to this, over the active receptors that the effectors meet.
SHAPE_BITS = 0.5
EC50_ERROR = 2  # of ln EC50, for each bit of the gain's error: by default 2%, and at most 4%
WITH, WITHOUT, CONCENTRATED = range(3)  # Each membrane has random numbers of its own.


@dataclass(frozen=True, kw_only=True)
class Study:
    """Everything that decides a gain. The parameters are those of `LabSystem.gain`.

    With `only_concentrates`, the membrane is replaced by one without barriers whose pairs meet just
    as often.
    """

    system: Description
    effectors: int
    signals: Signals
    seed: int
    error: float = ERROR
    cpu_seconds: float = CPU_SECONDS
    asked_route: str | None = None
    workers: int | None = None
    scheduler: str | None = None
    only_concentrates: bool = False

    def __post_init__(self) -> None:
        checks.one_of("route", self.asked_route, (None, "drawn", "scaled"))
        checks.fields(self, checks.integer, "effectors", high=MOST_EFFECTORS)
        checks.fields(self, checks.integer, "seed", low=0)
        checks.assign(self, error=checks.number("error (in bits)", self.error, *ERRORS))
        checks.assign(self, cpu_seconds=checks.number("cpu_seconds", self.cpu_seconds, *BUDGETS))
        if self.asked_route == "drawn":
            most = max(self.membrane.M, self.effectors)
            remedy = "Leave the route out."
            checks.within('route="drawn"', most, "molecules", remedy, MOST_MOLECULES)

    @cached_property
    def membrane(self) -> Membrane:
        """The patch with its barriers, and with its ceiling if that is within reach."""
        patch = self.system.membrane(self.effectors)
        rate = (self.system.turnover_rate or math.inf) / self.system.receptor_deactivation
        density = self.effectors / patch.area
        if rate > OUT_OF_REACH * (1 + patch.rate_constant * density * max(1, patch.enrichment)):
            return patch
        return replace(patch, ceiling=Ceiling(rate, density))

    @cached_property
    def free(self) -> Membrane:
        """The same patch without barriers."""
        return Mesh.open_like(self.membrane)

    @property
    def readout(self) -> Readout:
        """How the cell reads its effectors, in the model's units."""
        system = self.system
        return Readout(
            time=(system.readout_time or 0) * system.receptor_deactivation,
            receptor_variation=float(system.receptor_variation or 0),
            effector_variation=float(system.effector_variation or 0),
            is_fraction=bool(system.effector_variation) and system.readout == "fraction",
        )

    @property
    def is_plain(self) -> bool:
        """Whether identical cells read one instant, through receptors with no ceiling."""
        return self.readout.is_plain_for(self.membrane)

    @cached_property
    def prediction(self) -> Outcome:
        """The gain that pairs predict. The error is the most that their change of K can do."""
        cells = Population(self.free, self.effectors)
        closed, free = (predicted(each, self.signals) for each in (self.membrane, self.free))
        q, weights = distinct_inputs(self.signals, lambda q: cells.outputs(free.at(q)))
        change = (closed.at(q).log_odds - free.at(q).log_odds)[0]
        # No response gains more than a bit from a doubling of K, or of its slope.
        most = math.sqrt(weights @ change**2) / math.log(2)
        bits = [cells.outputs(each.at(q)).information(weights) for each in (closed, free)]
        return Outcome(round(bits[0] - bits[1], 4), max(1e-4, round(most, 4)))

    def _met(self, share: float) -> float:
        """The active receptors that the effectors meet, with this `share` of all inputs below."""
        return self.membrane.M / self.membrane.unevenness * self.signals.point(share)

    @property
    def has_few_active(self) -> bool:
        """Whether the receptors' number shows at the weakest twentieth of the inputs."""
        return round(self._met(0.05), 6) <= FEW_ACTIVE

    @cached_property
    def drawn(self) -> int:
        """How many effectors are simulated on the whole membrane, for histograms."""
        if self.asked_route:
            return self.effectors if self.asked_route == "drawn" else 0
        most = MOST_MOLECULES * min(self.membrane.unevenness, MOST_UNEVEN)
        if not self.has_few_active or self.membrane.M * self.signals.point(1) > most:
            return 0
        if self.membrane.ceiling:
            return self.effectors if self.effectors <= MOST_COMPETING else 0
        return min(self.effectors, MOST_DRAWN)

    @cached_property
    def route(self) -> str:
        """How the gain is found; see `Gain`."""
        if not self.membrane.has_barriers:
            return "none"
        is_predictable = type(self.membrane) is Mesh and self.is_plain and not self.asked_route
        if is_predictable and self.prediction.error < min(self.error, ERROR):
            return "slight"
        return "drawn" if self.drawn == self.effectors else "scaled"

    @property
    def is_simulated(self) -> bool:
        """Whether the gain needs both responses. Otherwise it is zero, or predicted."""
        return self.route in ("drawn", "scaled")

    @property
    def doubt(self) -> float:
        """The bits by which the method may be further off here than its allowance."""
        shape = SHAPE_BITS / max(1, self._met(0.5)) if self.has_few_active and not self.drawn else 0
        return self.membrane.doubt + max(0, shape - ALLOWANCE)

    def _subject(self, side: int) -> dict[str, Any]:
        membrane = self.free if side == WITHOUT else self.membrane
        if side == WITH and self.only_concentrates:
            K = self.free.rate_constant * float(self.membrane.zones.sum())
            membrane, side = replace(self.free, rate_constant=K), CONCENTRATED
        return {"membrane": membrane, "N": self.effectors, "key": (self.seed, side)}

    def measurement(self, side: int) -> Measurement:
        """The job that finds the bits `WITH` barriers, or `WITHOUT`."""
        return Measurement(
            **self._subject(side),
            readout=self.readout,
            drawn=self.drawn,
            signals=self.signals,
            error=rounded(0.7 * self.error, 3),  # Two such errors add up to just under the whole.
            cpu_seconds=self.cpu_seconds / 2,
        )

    def titration(self, side: int) -> Titration:
        """The job that finds the EC50 and the maximum `WITH` barriers, or `WITHOUT`."""
        # The number of effectors matters to the mean only if they compete.
        variation = self.readout.effector_variation if self.membrane.ceiling else 0
        return Titration(
            **self._subject(side),
            readout=Readout(0, self.readout.receptor_variation, variation),
            error=rounded(EC50_ERROR * min(self.error, 2 * ERROR), 3),
            cpu_seconds=self.cpu_seconds / 16,
        )
