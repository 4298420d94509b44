"""A membrane as a laboratory describes it: its quantities, and whether they fit together.

Only ratios matter to a response. So `membrane` turns the quantities into a closed patch whose times
are in receptor lifetimes, and nothing after it knows of units.
"""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from ..support import checks
from .membranes.islands import Islands
from .membranes.membrane import Membrane, Pair
from .membranes.mesh import Mesh
from .quantities import FIELDS, OddValueWarning, Reading, certain, read
from .sampling.signals import Signals

# A pair on one site of a square grid reacts like a pair that touches at 1/4.81 of the site's side.
# That is exp(-π/2): the equivalent radius of a grid block, which Peaceman (1978) gave as 0.2.
SITE = math.exp(1.57)
DENSEST = math.pi / math.sqrt(12)  # the most of a plane that equal discs can cover
MOST_EFFECTORS = 10**8
READOUTS = ("count", "fraction")


class ContradictionError(ValueError):
    """Quantities that are each possible, but not together. `fields` names them."""

    def __init__(self, message: str, fields: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.fields = fields


def duration(seconds: float) -> str:
    """A time in `seconds` as words, such as "11 ms"."""
    return f"{1000 * seconds:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


@dataclass(frozen=True, kw_only=True, repr=False)
class Description:
    """The quantities of a `LabSystem`, which explains them, and what follows by arithmetic."""

    receptor_activation: Reading | None = None
    receptor_deactivation: Reading
    effector_deactivation: Reading
    rate_constant: Reading
    receptor_density: Reading
    effector_density: Reading
    compartment_size: Reading
    diffusion_constant: Reading
    residence_time: Reading
    contact_distance: Reading = read("contact_distance", "5 nm")
    doses: Reading | None = None
    effector_diffusion_constant: Reading | None = None
    effector_residence_time: Reading | None = None
    island_density: Reading | None = None
    receptor_share: Reading | None = None
    effector_share: Reading | None = None
    turnover_rate: Reading | None = None
    readout_time: Reading | None = None
    receptor_variation: Reading | None = None
    effector_variation: Reading | None = None
    readout: str = "count"

    def __post_init__(self) -> None:
        for name, field in FIELDS.items():
            value = getattr(self, name)
            is_given = field.required or str(value) not in ("None", "")
            reading = read(name, value) if is_given else getattr(Description, name)
            checks.assign(self, **{name: reading})
        readout = "count" if self.readout in (None, "") else str(self.readout).strip().lower()
        checks.one_of("readout", readout, READOUTS)
        checks.assign(self, readout=readout)
        if self.contact_distance > self.compartment_size:
            raise ContradictionError(
                f"contact_distance must be less than compartment_size; got "
                f"{self.contact_distance:g} nm against {self.compartment_size:g} nm. Proteins "
                "touch at a few nm: check both units.",
                ["contact_distance", "compartment_size"],
            )
        if self.island_density:
            self._check_islands()
        elif shares := [name for name in self.readings if name.endswith("_share")]:
            raise ValueError(f"{shares[0]} is a share in islands, so it needs an island_density")

    def _check_islands(self) -> None:
        if self._cover > DENSEST:
            raise ContradictionError(
                f"island_density and compartment_size make the islands overlap: "
                f"{self.island_density:g} to a µm², each {self.compartment_size:g} nm across, "
                f"would cover {self._cover:.0%} of the membrane. Discs can cover {DENSEST:.0%}.",
                ["island_density", "compartment_size"],
            )
        receptors, effectors = self._stays
        own_share = f"has the share of their area, {self._cover:.2g}"
        if self.effector_share and not effectors:
            raise ValueError(f"effector_share must be left out: with a stay of 0 it {own_share}")
        if not self.receptor_share and (receptors or effectors and not self.effector_share):
            raise ValueError("receptor_share is needed for islands, such as 0.4 or '40%'")
        if self.receptor_share and not receptors and (self.effector_share or not effectors):
            message = f"receptor_share is not used: a species with a stay of 0 {own_share}"
            warnings.warn(message, OddValueWarning, stacklevel=4)
        self._check_stays()

    def _check_stays(self) -> None:
        one = self._islands(self._patch(1 / (self.island_density or 1)))
        shortest = [stay / self.receptor_deactivation for stay in one.shortest_stays]
        too_brief = [i for i in (0, 1) if 0 < self._stays[i] < shortest[i]]
        if not too_brief:
            return
        i = max(too_brief, key=shortest.__getitem__)  # One stay may have to serve both species.
        stay, D = (self._field_of(i, name) for name in ("residence_time", "diffusion_constant"))
        share = "effector_share" if i and self.effector_share else "receptor_share"
        # Half a percent more, so that the three digits of the advice are never too few.
        raise ContradictionError(
            f"{stay} contradicts {share} and {D}: diffusion cannot keep {100 * one.shares[i]:.3g}% "
            f"of the {['receptors', 'effectors'][i]} in islands that they leave after "
            f"{duration(self._stays[i])}. It would take a stay of {duration(1.006 * shortest[i])} "
            "or more. A stay of 0 says that a species ignores the islands.",
            [stay, share, D, "island_density", "compartment_size"],
        )

    def _field_of(self, species: int, name: str) -> str:
        """The field that holds a species' value of `name`."""
        return f"effector_{name}" if species and f"effector_{name}" in self.readings else name

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickles of the first release hold bare numbers. What a pickle lacks has its default."""
        for name, value in state.items():
            is_bare = name in FIELDS and value is not None and not getattr(value, "given", "")
            checks.assign(self, **{name: Reading(value, FIELDS[name].unit) if is_bare else value})

    def __repr__(self) -> str:
        given = [f"{name}={reading.text!r}" for name, reading in self.readings.items()]
        if self.readout != "count":
            given.append(f"readout={self.readout!r}")
        return f"{type(self).__name__}({', '.join(given)})"

    @classmethod
    def from_mapping(cls, values: Mapping[str, Any]) -> Self:
        """The system whose fields are in a mapping, such as a notebook's `globals()`.

        Parameters
        ----------
        values : mapping
            Other keys are passed over. An optional field that is None or "" has its default.

        Returns
        -------
        LabSystem
            Checked as any other.
        """
        required = {name: field.unit for name, field in FIELDS.items() if field.required}
        if missing := [f"{name} ({unit})" for name, unit in required.items() if name not in values]:
            raise ValueError(f"the system lacks {', '.join(missing)}")
        return cls(**{name: values[name] for name in [*FIELDS, "readout"] if name in values})

    def scaled(self, **factors: float) -> Self:
        """The same system with some fields multiplied, and their uncertainty with them.

        Parameters
        ----------
        **factors : float
            A positive factor for any field that the system has, as in ``residence_time=10``.

        Returns
        -------
        LabSystem
            The changed copy.
        """
        changed: dict[str, Any] = {}
        for name, factor in factors.items():
            checks.one_of("a name given to scaled()", name, self.readings)
            changed[name] = reading = self.readings[name].times(checks.positive(name, factor))
            for value in reading.ends or [reading]:
                certain(name, value)
        return replace(self, **changed)

    @property
    def readings(self) -> dict[str, Reading]:
        """Every field that has a value. Each knows its unit, its uncertainty and its text."""
        return {name: value for name in FIELDS if (value := getattr(self, name)) is not None}

    @property
    def uncertain(self) -> dict[str, Reading]:
        """The fields that were given as a range or with a ±."""
        return {name: reading for name, reading in self.readings.items() if reading.uncertain}

    @property
    def signals(self) -> Signals:
        """The inputs that the cell must tell apart."""
        return Signals.doses(*self.doses.ends) if self.doses else Signals.everything()

    @property
    def alpha(self) -> float:
        """α, the dose at which `receptor_activation` was measured."""
        if self.receptor_activation is None:
            raise ValueError("alpha needs a receptor_activation, such as '0.5 /s'")
        return self.receptor_activation / self.receptor_deactivation

    @property
    def beta(self) -> float:
        """β, the coupling of the membrane without barriers if it is well mixed."""
        return self.rate_constant * self.receptor_density / self.effector_deactivation

    @property
    def gamma(self) -> float:
        """γ, how much faster effectors switch off than receptors."""
        return self.effector_deactivation / self.receptor_deactivation

    @property
    def ratio(self) -> float:
        """N/M, the effectors for each receptor."""
        return self.effector_density / self.receptor_density

    @property
    def size(self) -> float:
        """The receptors in the average compartment (M/π), or in the average island."""
        crowding = self._shares[0] / self._cover if self.island_density else 1
        return self.receptor_density * self._area * crowding

    @property
    def reactions_per_stay(self) -> float:
        """Kτ/L²: how often a pair would react during the shorter of their two stays."""
        return self.rate_constant * min(self._stays) / self._area

    @property
    def turnover(self) -> float:
        """Kρ: how many effectors a second one receptor would activate with no ceiling.

        ρ is their density around it, so with islands that in the place where most pairs meet.
        """
        return self.rate_constant * self.effector_density * self.membrane(1).enrichment

    def nanometres(self, size: float) -> float:
        """The side of a square that holds some receptors at their mean density.

        Parameters
        ----------
        size : float
            How many.

        Returns
        -------
        float
            The side in nm.
        """
        return 1000 * math.sqrt(size / self.receptor_density)

    @property
    def _area(self) -> float:
        """Of one compartment or island, in µm²."""
        return (self.compartment_size / 1000) ** 2 * (math.pi / 4 if self.island_density else 1)

    @property
    def _cover(self) -> float:
        return self._area * (self.island_density or 0)

    @property
    def _stays(self) -> Pair:
        return self.residence_time, self.readings[self._field_of(1, "residence_time")]

    @property
    def _diffusion(self) -> Pair:
        return self.diffusion_constant, self.effector_diffusion_constant or self.diffusion_constant

    @property
    def _shares(self) -> Pair:
        given = self.receptor_share, self.effector_share or self.receptor_share
        # With nothing at all in the sea, the rate of entry would have no value.
        return tuple(
            min(share, 1 - 1e-12) if share and stay else self._cover
            for share, stay in zip(given, self._stays, strict=True)
        )

    def _patch(self, area: float) -> dict[str, Any]:
        """What every kind of membrane has, in µm and receptor lifetimes."""
        off = self.receptor_deactivation
        return {
            "M": max(1, round(self.receptor_density * area)),
            "area": area,
            "compartments": max(1, round(area * (self.island_density or 1 / self._area))),
            "rate_constant": self.rate_constant / off,
            "gamma": self.gamma,
            "site": SITE * self.contact_distance / 1000,
            "diffusion": tuple(D / off for D in self._diffusion),
            "stays": tuple(stay * off for stay in self._stays),
        }

    def _islands(self, patch: dict[str, Any]) -> Islands:
        return Islands(**patch, cover=self._cover, shares=self._shares)

    def membrane(self, effectors: int) -> Membrane:
        """The closed patch that `gain` simulates. Override it for another kind of membrane.

        Parameters
        ----------
        effectors : int
            How many it holds.

        Returns
        -------
        Membrane
            A `Mesh` or `Islands`, with whole numbers of receptors and compartments.
        """
        effectors = checks.integer("effectors", effectors, high=MOST_EFFECTORS)
        patch = self._patch(effectors / self.effector_density)
        if self.island_density:
            return self._islands(patch)
        # Judged before the compartments are rounded, so that rounding builds no barrier.
        both = zip(patch["stays"], patch["diffusion"], strict=True)
        patch["stays"] = tuple(stay if stay > self._area / (4 * D) else 0.0 for stay, D in both)
        return Mesh(**patch)
