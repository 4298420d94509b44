"""A measured membrane, and what can be asked of it."""

import math
import warnings
from dataclasses import replace
from typing import NamedTuple

from ..exact.model import Model
from ..exact.whole_cell import WholeCell
from ..inputs import InputsLike
from ..lattice.model import Lattice
from ..simulation.workers import count_cores
from ..support import checks
from . import words
from .comparison import Extent, settle
from .description import MOST_EFFECTORS, Description
from .quantities import Reading
from .sampling.signals import Signals
from .spread import Spread, find_spread, no_spread
from .study import CPU_SECONDS, ERROR, Study
from .verdict import Gain, gain_of

DRAW_ERROR = 0.025  # bits, for each draw of a spread. The surface through them is far sharper.
SEPARATION = 10  # One time is much shorter than another if it is this many times shorter.
SITES_PER_MOLECULE = 50  # on a lattice, as in the paper

_Read = Reading  # as pickles of the second release call it


class StandInWarning(UserWarning):
    """One of the paper's models stands for a measured membrane only in part."""


class Assumption(NamedTuple):
    """The exact model needs `fast` to be much shorter than `slow`. Both are in seconds."""

    name: str
    fast: float
    slow: float

    @property
    def holds(self) -> bool:
        """Whether `fast` is at most a tenth of `slow`."""
        return self.slow >= SEPARATION * self.fast


class LabSystem(Description):
    """A membrane in the laboratory's units.

    Give each quantity as a text with any fitting unit, or as a pint quantity. It may be uncertain,
    as "100 to 300 nm" or "200 ± 50 nm". The field then holds its central value as a float, in the
    unit named here.

    Parameters
    ----------
    receptor_deactivation, effector_deactivation : 1/s
        One over the lifetimes of the active states.
    rate_constant : µm²/s
        K, the two-dimensional constant of X* + Y → X* + Y* when well mixed.
    receptor_density, effector_density : 1/µm²
        Active and inactive together.
    compartment_size : nm
        The side of a square compartment, or the diameter of an island.
    diffusion_constant : µm²/s
        D inside a compartment.
    residence_time : s
        The mean stay in one. With 0 the barriers are ignored, and with "inf" never crossed.
    contact_distance : nm, default 5
        How close two molecules must come to react.
    doses : optional
        The range of α that the cell must tell apart, such as "0.001 to 0.1", spread evenly in its
        logarithm. α = 1 activates half of the receptors. By default q is uniform, as in the paper.
    effector_diffusion_constant : µm²/s, optional
        The effectors' own; by default the receptors'.
    effector_residence_time : s, optional
        Likewise.
    island_density : 1/µm², optional
        With it, the compartments are islands in a sea and not a mesh.
    receptor_share, effector_share : optional
        The part of each species that is in islands, as 0.4 or "40%". Islands need the first, which
        is the default of the second.
    turnover_rate : 1/s, optional
        A ceiling on the effectors that one receptor can activate. A receptor that has just
        switched on, or has just activated an effector, becomes ready at this rate.
    readout_time : s, optional
        The cell averages its active effectors over the past, with the weight
        exp(-age / readout_time). By default it reads one instant.
    receptor_variation, effector_variation : optional
        How much that number differs from cell to cell: its standard deviation over its mean, as
        0.25 or "25%". By default all cells are alike. A ± on a density is something else: one
        value for all cells, which you do not know.
    readout : "count" or "fraction", default "count"
        Whether a cell reads its number of active effectors, or their share of its own effectors.
    receptor_activation : 1/s, optional
        At a typical signal. It gives `alpha`, and no gain depends on it.

    Raises
    ------
    ValueError
        If a quantity cannot be read, cannot exist or contradicts another.

    Examples
    --------
    >>> system = LabSystem(
    ...     receptor_deactivation="1 /s", effector_deactivation="1 /s", rate_constant="0.2 um^2/s",
    ...     receptor_density="100 /um^2", effector_density="100 /um^2", compartment_size="200 nm",
    ...     diffusion_constant="0.4 um^2/s", residence_time="1 s",
    ... )
    >>> system.beta
    20.0
    >>> system.gain(effectors=100, error=0.02).helps
    True
    """

    def gain(
        self,
        *,
        effectors: int,
        seed: int = 1,
        inputs: InputsLike | None = None,
        error: float = ERROR,
        cpu_seconds: float = CPU_SECONDS,
        route: str | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> Gain:
        """The bits that the barriers add over the same membrane without them, at central values.

        The membrane is a closed patch. The result is kept on disk, as those of `sweep` are.

        Parameters
        ----------
        effectors : int
            How many the cell reads together, which sets the patch's area.
        seed : int, default 1
            The same seed gives the same result with any number of workers.
        inputs : optional
            Values of q, `Inputs` or a density, as for `Model.response`, in place of `doses`.
        error : float, default 0.01
            The standard error to reach, in bits. It is halved if that may decide the verdict.
        cpu_seconds : float, default 80
            About the most work to spend. If that runs out first, the error is larger.
        route : "drawn" or "scaled", optional
            Simulate every molecule, or scale a patch's mean and variance. By default, the
            numbers of molecules decide.
        workers, scheduler : optional
            Cores to use, or a Dask scheduler, as for `sweep`.

        Returns
        -------
        Gain
            The bits, their error, both responses with their EC50, and the verdict in words.
        """
        study = Study(
            system=self,
            effectors=effectors,
            signals=self.signals if inputs is None else Signals.of(inputs),
            seed=seed,
            error=error,
            cpu_seconds=cpu_seconds,
            asked_route=route,
            workers=workers if workers is None else count_cores(workers),
            scheduler=scheduler,
        )
        return gain_of(settle(study, Extent.LANDMARKS))

    def spread(
        self,
        *,
        effectors: int,
        seed: int = 1,
        error: float = DRAW_ERROR,
        cpu_seconds: float = CPU_SECONDS,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: bool = True,
    ) -> Spread:
        """The gain over all membranes that fit the uncertain quantities, taken as independent.

        Up to 128 such membranes are simulated, and again to a smaller error if they cannot resolve
        the spread. Each is kept on disk as soon as it is done, so an interrupted spread resumes.

        Parameters
        ----------
        effectors, seed, workers, scheduler
            As for `gain`, with its defaults.
        error : float, default 0.025
            The standard error to reach for each membrane, in bits.
        cpu_seconds : float, default 80
            About the most work to spend on all of them. Cells that average or differ can take a
            few times that, since even their shortest runs are long.
        progress : bool, default True
            Whether to show a bar while there is work.

        Returns
        -------
        Spread
            The gain's 5%, 50% and 95% points, the chance that it counts, and what matters most.
        """
        central = Study(
            system=self,
            effectors=effectors,
            signals=self.signals,
            seed=seed,
            error=error,
            cpu_seconds=cpu_seconds,
            workers=workers if workers is None else count_cores(workers),
            scheduler=scheduler,
        )
        if self.uncertain:
            return find_spread(central, checks.flag("progress", progress))
        return no_spread(replace(central, error=min(error, ERROR)))

    def assumptions(self) -> list[Assumption]:
        """Fast mixing and slow exchange, each against the switching time nearest to it."""
        activation = self.receptor_activation or self.receptor_deactivation
        receptor = 1 / (activation + self.receptor_deactivation)
        # An effector feels at least one whole receptor, however small the compartment.
        drive = self.rate_constant * max(self.size, 1) / self._area
        fastest = min(receptor, 1 / (self.effector_deactivation + drive))
        slowest = 1 / min(self.receptor_deactivation, self.effector_deactivation)
        return [
            Assumption("fast mixing", self._area / (2 * sum(self._diffusion)), fastest),
            Assumption("slow exchange", slowest, min(self._stays)),
        ]

    def _mismatch(self, model: str) -> tuple[str, str] | None:
        """The field for which `model` cannot stand for this system, and why."""
        is_lattice = model == "lattice()"
        if self.island_density:
            return "island_density", "its compartments fill the membrane"
        if not is_lattice and 0 in self._stays:
            return "residence_time", "its barriers hold both species"
        if is_lattice and len(set(self._stays)) > 1:
            return "effector_residence_time", "it has one stay"
        if is_lattice and len(set(self._diffusion)) > 1:
            return "effector_diffusion_constant", "it has one D"
        return ("doses", "its q is uniform") if model == "whole_cell()" and self.doses else None

    @property
    def _beyond_the_paper(self) -> list[str]:
        """The fields that matter here, and that none of the paper's models has."""
        names = ["readout_time", "receptor_variation", "effector_variation"]
        is_low = (self.turnover_rate or math.inf) < words.HEADROOM * self.turnover
        return [name for name in names if getattr(self, name)] + ["turnover_rate"] * is_low

    def _stand_in(self, model: str) -> None:
        if fault := self._mismatch(model):
            raise ValueError(f"{model} cannot stand for this {': '.join(fault)}. Use gain().")
        doubts = {
            "the residence_time is no longer than a free crossing, so there are no barriers": (
                not self.membrane(MOST_EFFECTORS).has_barriers
            ),
            f"it leaves out the {' and the '.join(self._beyond_the_paper)}": self._beyond_the_paper,
            "it takes q as uniform, unless it is given the doses as inputs": self.doses,
        }
        if found := [text for text, is_so in doubts.items() if is_so]:
            message = f"{model} stands for this system only in part: {'; '.join(found)}."
            warnings.warn(message, StandInWarning, stacklevel=3)

    def whole_cell(self) -> WholeCell:
        """The paper's limit for a very large membrane with this β, γ and N/M.

        Like `model` and `lattice`, it raises a ValueError if it cannot stand for the system, as
        for islands, and gives a `StandInWarning` if it does so in part.
        """
        self._stand_in("whole_cell()")
        return WholeCell(beta=self.beta, gamma=self.gamma, ratio=self.ratio)

    def _square(self, receptors: int) -> tuple[int, int, int]:
        """M, N and the compartments across a square patch that holds about `receptors`."""
        strips = max(2, round(math.sqrt(checks.integer("receptors", receptors) / self.size)))
        M = max(1, round(self.size * strips**2))
        return M, max(1, round(self.ratio * M)), strips

    def model(self, *, receptors: int = 49) -> Model:
        """The paper's limit, which holds only if `assumptions` do, for a patch.

        Parameters
        ----------
        receptors : int, default 49
            About how many the patch holds. It is a square of four or more whole compartments.

        Returns
        -------
        Model
            With exchange. See `whole_cell` for when it cannot stand for the system.
        """
        self._stand_in("model()")
        M, N, strips = self._square(receptors)
        return Model(
            M=M, N=N, beta=self.beta, gamma=self.gamma, partitions=strips**2, exchange=True
        )

    def lattice(self, *, receptors: int = 49) -> Lattice:
        """The patch of `model` on the paper's lattice.

        Parameters
        ----------
        receptors : int, default 49
            As for `model`.

        Returns
        -------
        Lattice
            With no walls if the residence time is no longer than a free crossing.
        """
        self._stand_in("lattice()")
        M, N, strips = self._square(receptors)
        width = max(3, round(math.sqrt(SITES_PER_MOLECULE * (M + N)) / strips))
        # A stay is a crossing and a wait at the barrier. A much shorter crossing is left out.
        free_crossing = self._area / (4 * self.diffusion_constant)
        crossings = max(1, self.residence_time / free_crossing)
        p_hop = 1 / (1 + width * (crossings - 1))
        if crossings >= SEPARATION:
            p_hop = self._area / (4 * self.diffusion_constant * self.residence_time * width)
        return Lattice(
            M=M,
            N=N,
            side=width * strips,
            partitions=strips**2 if crossings > 1 else 1,
            p_hop=p_hop,
            beta=self.beta,
            gamma=self.gamma,
            diffusion_ratio=self.diffusion_constant / self.rate_constant,
        )
