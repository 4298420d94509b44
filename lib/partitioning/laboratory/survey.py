"""How the gain of a measured membrane moves when the membrane is changed.

Every point is a gain of its own, simulated anew. They go to the workers together, and share the
membrane without barriers wherever only the barriers differ.
"""

import math
import textwrap
import warnings
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..summaries import contenders, is_bracketed
from ..support import checks
from ..support.checks import Floats
from ..support.numerals import rounded
from .comparison import Comparison, Extent, compare
from .description import DENSEST, MOST_EFFECTORS
from .quantities import certain
from .spread import Spread
from .study import BUDGETS, CPU_SECONDS, ERROR, ERRORS, Study
from .system import DRAW_ERROR, LabSystem
from .verdict import Gain, gain_of

MAP_ERROR, SCAN_ERROR = 0.03, 0.015  # bits
RECEPTORS = (0.001, 64)  # in a scanned compartment, unless the system's own holds more
RESIDENCE = (1e-3, 10)  # s
GAINS = 80  # about how many a whole survey takes
LEAST_MINUTES = 0.25  # that they take to set up and to draw once, for identical cells
CONTACTS = 4  # The smallest compartment is this many contact distances across.


class GainMap(NamedTuple):
    """`bits[j, i]` ± `errors[j, i]` at `sides[i]` (nm) and `residence_times[j]` (s).

    Both are masked where the membrane cannot exist, or is past a limit of size. `own` is the
    system's (i, j).
    """

    sides: Floats
    residence_times: Floats
    bits: np.ma.MaskedArray
    errors: np.ma.MaskedArray
    own: tuple[int, int]


@dataclass(frozen=True)
class SizeScan:
    """The gains at `sides` (nm), with the residence time held fixed."""

    sides: list[float]
    gains: list[Gain]

    @property
    def _good(self) -> NDArray[np.intp]:
        """Where the highest gain is, then the sides that sampling cannot rule out."""
        bits, errors = np.transpose([(gain.bits, gain.error) for gain in self.gains])
        return contenders(bits, errors, least=0.01)

    @property
    def best(self) -> float | None:
        """The best side, if it helps and both ends of the scan are clearly worse."""
        good = self._good
        found = is_bracketed(good, len(self.sides)) and self.gains[good[0]].helps
        return self.sides[good[0]] if found else None

    def _repr_markdown_(self) -> str:
        good = self._good
        top, side = self.gains[good[0]], f"{self.sides[good[0]]:,.0f} nm"
        tried = f"{self.sides[0]:.0f} to {self.sides[-1]:.0f} nm"
        if len(self.sides) < 3:
            return "No best size: the patch is too small to be divided in different ways."
        if not top.helps:
            return f"No best size: no side from {tried} clearly helps."
        if self.best is None:
            edge = (
                "smaller compartments would be near the size of a molecule, or too many to simulate"
                if good.min() == 0
                else "larger compartments would not fit into the patch, or would saturate"
            )
            return (
                f"No best size: the scan from {tried} does not fall again at one end, and {edge}. "
                f"Its highest gain is {top.amount}, at {side}."
            )
        low, high = self.sides[good.min()], self.sides[good.max()]
        flat = f" Sides from {low:.0f} to {high:.0f} nm do as well, within the errors."
        return f"The best side is about {side}, which gains {top.amount}." + flat * (low < high)

    def __repr__(self) -> str:
        return textwrap.fill(self._repr_markdown_(), 88)


def _steps(own: float, low: float, high: float, factor: float) -> list[float]:
    """The powers of `factor` that take `own` to values between `low` and `high`."""
    first, last = (math.log(end / own, factor) for end in (low, high))
    return [factor**k for k in range(math.ceil(first - 1e-9), math.floor(last + 1e-9) + 1)]


@dataclass(frozen=True, kw_only=True)
class Survey:
    """Gains of membranes that differ from `system` in one or two quantities.

    Parameters
    ----------
    system : LabSystem
        The membrane as it is.
    effectors, seed, workers, scheduler
        As for `LabSystem.gain`, with its defaults.
    minutes : float, default 10
        About the most CPU time for `map`, `sizes` and `sensitivity` together. Where a gain's
        share of it runs out, its error is larger. A survey takes 0.25 at least, and warns if it is
        given less; 0 asks for that least. It is many times more for cells that average or differ.
        The verdict on the system itself comes on top.
    effort : float, default 1
        Multiplies the length of every run, and the time allowed for it.
    """

    system: LabSystem
    effectors: int
    seed: int = 1
    minutes: float = 10
    effort: float = 1
    workers: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        checks.require(isinstance(self.system, LabSystem), "system", "a LabSystem", self.system)
        checks.fields(self, checks.integer, "effectors", high=MOST_EFFECTORS)
        minutes = checks.number("minutes (lattice_minutes in a notebook)", self.minutes)
        checks.assign(self, minutes=minutes, effort=checks.positive("effort", self.effort))

    def _options(self, error: float, seconds: float) -> dict[str, Any]:
        error = checks.positive("error (in bits)", error)
        return {
            "effectors": self.effectors,
            "seed": self.seed,
            "error": float(np.clip(rounded(error / math.sqrt(self.effort), 3), *ERRORS)),
            "cpu_seconds": float(np.clip(rounded(seconds * self.effort, 3), *BUDGETS)),
            "workers": self.workers,
            "scheduler": self.scheduler,
        }

    def verdict(self) -> Gain:
        """The gain of the system itself, as precise as `LabSystem.gain` makes it by default."""
        return self.system.gain(**self._options(ERROR, CPU_SECONDS))

    def spread(self, *, progress: bool = True) -> Spread:
        """The gain over the system's uncertain quantities.

        Parameters
        ----------
        progress : bool, default True
            Whether to show a bar while there is work.

        Returns
        -------
        Spread
            As from `LabSystem.spread`.
        """
        return self.system.spread(progress=progress, **self._options(DRAW_ERROR, CPU_SECONDS))

    def _study(self, error: float, stay: float | None = None, **factors: float) -> Study:
        """That of the system with some `factors`, and with another `stay` if one is given."""
        effectors = self.effectors * checks.positive("effectors", factors.pop("effectors", 1))
        options = self._options(error, 60 * self.minutes / GAINS)
        options["effectors"] = min(max(1, round(effectors)), MOST_EFFECTORS)
        system = self.system
        if stay not in (None, system.residence_time):
            system = replace(system, residence_time=certain("residence_time", stay or 0))
        system = system.scaled(**factors)
        return Study(system=system, signals=system.signals, **options)

    def _possible(self, stay: float | None = None, **factors: float) -> Study | None:
        """A point of a scan, or None if that membrane cannot exist."""
        # The map's row of its own stay is also in `sizes`, and must have the same numbers.
        error = SCAN_ERROR if stay in (None, self.system.residence_time) else MAP_ERROR
        with suppress(ValueError):
            return self._study(error, stay, **factors)
        return None

    def _gains(self, studies: list[Study | None], extent: Extent) -> list[Gain | None]:
        """Simulated side by side, and None where that cannot be. The system gets its verdict."""
        own = self.system, self.effectors
        others = [each for each in studies if each and (each.system, each.effectors) != own]
        if len(others) > 1 and 0 < self.minutes < LEAST_MINUTES:
            least = f"even the shortest runs of a survey take about {LEAST_MINUTES:g} together"
            warnings.warn(f"minutes={self.minutes:g} will be overrun: {least}.", stacklevel=3)
        found = compare(others, extent)
        gains = {each.study: gain_of(each) for each in found if isinstance(each, Comparison)}
        gains |= {each: self.verdict() for each in studies if each and each not in others}
        return [gains.get(each) if each else None for each in studies]

    def gain(self, *, error: float = SCAN_ERROR, **factors: float) -> Gain | None:
        """The gain with quantities multiplied.

        Parameters
        ----------
        error : float, default 0.015
            The standard error to reach, in bits.
        **factors : float
            A positive factor for `effectors` or any field of the system.

        Returns
        -------
        Gain or None
            None if that membrane is too large to simulate.
        """
        return self._gains([self._study(error, None, **factors)], Extent.LANDMARKS)[0]

    def _sides(self) -> tuple[float, float]:
        """The range of sizes in nm. Two compartments must fit the patch, and islands the plane."""
        smallest = CONTACTS * self.system.contact_distance
        if density := self.system.island_density:
            return smallest, 2000 * math.sqrt(DENSEST / math.pi / density)
        few, many = map(self.system.nanometres, RECEPTORS)
        many = max(many, self.system.compartment_size)
        fitting = 1000 * math.sqrt(self.effectors / self.system.effector_density / 2)
        return max(few, smallest), min(many, fitting)

    def map(self) -> GainMap:
        """Sizes in steps of 2 and residence times in steps of 10, through the system's own.

        Effectors that have a residence time of their own keep it.
        """
        side, own = self.system.compartment_size, float(self.system.residence_time)
        across = sorted({1.0, *_steps(side, *self._sides(), 2.0)})
        anchor = own if 0 < own < math.inf else 1
        steps = _steps(anchor, RESIDENCE[0] / 2, RESIDENCE[1] * 2, 10.0)
        stays = sorted({own, *(own if f * anchor == own else rounded(f * anchor) for f in steps)})
        studies = [self._possible(stay, compartment_size=f) for stay in stays for f in across]
        gains = self._gains(studies, Extent.GAIN)
        outcomes = [gain.outcome if gain else (math.nan, math.nan) for gain in gains]
        bits, errors = map(np.ma.masked_invalid, np.transpose(outcomes).reshape(2, len(stays), -1))
        place = across.index(1), stays.index(own)
        return GainMap(side * np.array(across), np.array(stays), bits, errors, place)

    def sizes(self) -> SizeScan:
        """Sizes in steps of √2, with all else as it is."""
        side = self.system.compartment_size
        factors = _steps(side, *self._sides(), math.sqrt(2)) or [1.0]
        studies = [self._possible(compartment_size=f) for f in factors]
        gains = self._gains(studies, Extent.RESPONSES)
        found = {side * f: gain for f, gain in zip(factors, gains, strict=True) if gain}
        if not found:
            raise checks.TooLargeError("Every compartment_size would need too many cells.")
        return SizeScan(list(found), list(found.values()))

    def sensitivity(self) -> dict[str, list[Gain | None]]:
        """For each quantity, the gains when it alone is halved and when it is doubled.

        A gain is None if that membrane cannot exist, or is too large. Quantities that cannot move
        the gain are left out: `receptor_activation`, and any that is 0 or inf.
        """
        names = [name for name, value in self.system.readings.items() if 0 < value < math.inf]
        names = [name for name in [*names, "effectors"] if name != "receptor_activation"]
        studies = [self._possible(**{name: factor}) for name in names for factor in (0.5, 2)]
        gains = self._gains(studies, Extent.RESPONSES)
        return {name: gains[2 * i : 2 * i + 2] for i, name in enumerate(names)}
