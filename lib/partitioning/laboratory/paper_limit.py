"""What the paper's own limit says of a measured membrane, and whether it may be believed."""

from dataclasses import dataclass

from ..exact.whole_cell import LARGEST, SMALLEST, WholeCell
from ..support import checks
from ..support.tables import Table
from .description import MOST_EFFECTORS
from .system import LabSystem

MANY = 100  # molecules of each kind, from which on the Gaussian model is accurate
FEWEST, SIZES = 10, (1e-3, 1e4)  # the effectors, and the receptors in a compartment, that it takes
EDGE = 1.05  # A best size within this factor of an end of the search is no optimum.


@dataclass(frozen=True, kw_only=True)
class PaperLimit:
    """A measured membrane as if it mixed fast and exchanged slowly.

    Parameters
    ----------
    system : LabSystem
        The membrane.
    effectors : int
        How many the cell reads together.
    """

    system: LabSystem
    effectors: int

    def __post_init__(self) -> None:
        checks.require(isinstance(self.system, LabSystem), "system", "a LabSystem", self.system)
        checks.fields(self, checks.integer, "effectors", high=MOST_EFFECTORS)

    @property
    def _receptors(self) -> float:
        return self.effectors / self.system.ratio

    @property
    def _whole(self) -> WholeCell:
        return WholeCell(beta=self.system.beta, gamma=self.system.gamma, ratio=self.system.ratio)

    @property
    def _unfit(self) -> str:
        """The field for which the limit cannot stand for the system at all, or else ""."""
        mismatch = self.system._mismatch("whole_cell()")
        return mismatch[0] if mismatch else ""

    def _size(self, side: float) -> float:
        """The receptors in a compartment of this side (nm)."""
        return float(self.system.receptor_density * (side / 1000) ** 2)

    @property
    def failures(self) -> list[str]:
        """The conditions that this system does not meet."""
        failed = [each.name for each in self.system.assumptions() if not each.holds]
        left_out = filter(None, [self._unfit, *self.system._beyond_the_paper])
        failed += [f"room for {name}" for name in left_out]
        return failed + ["many molecules"] * (min(self.effectors, self._receptors) < MANY)

    @property
    def label(self) -> str:
        """For a legend: whether the limit applies, and if not, why."""
        if self.failures:
            return f"paper's limit, which does not apply (no {', no '.join(self.failures)})"
        return "paper's limit, which applies"

    def gain(self, side: float) -> float | None:
        """What compartments add in this limit.

        Parameters
        ----------
        side : float
            That of a compartment, in nm.

        Returns
        -------
        float or None
            Bits; None if two compartments would not fit, or if `WholeCell` has no answer, as for
            islands or fewer than 10 effectors.
        """
        size = self._size(checks.positive("side", side))
        most = min(SIZES[1], self._receptors / 2 + 1e-9)
        if self._unfit or self.effectors < FEWEST or not SIZES[0] <= size <= most:
            return None
        return self._whole.gain(size=size, N=self.effectors)

    def best_side(self) -> float | None:
        """In nm, or None if no compartments that fit into the patch are best."""
        if self._unfit or self.effectors < FEWEST:
            return None
        size = self._whole.optimal_size(N=self.effectors)
        inside = EDGE * SMALLEST < size <= min(LARGEST / EDGE, self._receptors / 2)
        return self.system.nanometres(size) if inside else None

    def table(self) -> Table:
        """The system's own compartments and the best ones, as far as they fit."""
        rows = []
        for name, side in [("yours", self.system.compartment_size), ("best", self.best_side())]:
            if side and (gain := self.gain(side)) is not None:
                size = self._size(side)
                bits = self._whole.information(size=size, N=self.effectors)
                applies = "no" if self.failures else "yes"
                rows.append([name, side, size, size * self.system.ratio, bits, gain, applies])
        header = ["compartment", "side (nm)", "receptors", "effectors", "bits", "bits gained"]
        return Table([*header, "limit applies"], rows)
