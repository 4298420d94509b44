"""Simulations that decide their own length and come to a few numbers, many at a time.

A job is looked for on disk first. Those that are missing share the workers of `sweep`, and each is
saved as soon as it is done.
"""

from abc import ABC, abstractmethod
from contextlib import closing
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from ...simulation.store import Entry, cache_folder
from ...simulation.workers import chosen_scheduler, count_cores, on_workers
from ...support.checks import TooLargeError
from ..membranes.membrane import Membrane
from .population import Readout

# Raise this with any change that alters what a seed produces. Older results are then not reused.
VERSION = 2
FEW = 4  # Up to this many jobs are done one after another, each on all cores.


@dataclass(frozen=True, kw_only=True)
class Job(ABC):
    """Everything that decides one simulation of a membrane. Equal jobs are carried out once.

    Parameters
    ----------
    membrane : Membrane
        What is simulated.
    N : int
        The number of effectors.
    error : float
        The standard error to reach.
    cpu_seconds : float
        About the most work to spend.
    key : tuple of int
        The seed, and what sets this membrane's random numbers apart.
    readout : Readout, optional
        By default, identical cells read one instant.
    """

    label: ClassVar[str]  # the start of its file's name
    membrane: Membrane
    N: int
    error: float
    cpu_seconds: float
    key: tuple[int, ...]
    readout: Readout = Readout()

    @abstractmethod
    def carry_out(self, cores: int) -> list[Any]:
        """The plain numbers to store. They are the same on any number of `cores`."""

    @abstractmethod
    def read(self, stored: list[Any]) -> Any:
        """The result that the numbers of `carry_out` stand for."""

    @property
    def is_forward(self) -> bool:
        """Whether it takes the sampler that runs forward in time."""
        return bool(self.readout.time or self.membrane.ceiling)

    def check(self) -> None:  # noqa: B027
        """Refuse it now if it would be too large. By default, that shows only when it starts."""

    def describe(self) -> dict[str, Any] | None:
        """It as plain data, or None for a user's kind of membrane, whose code may change."""
        if not self.membrane.is_built_in:
            return None
        # What a plain cell lacks is left out.
        membrane = {name: x for name, x in asdict(self.membrane).items() if x is not None}
        own = {name: x for name, x in vars(self).items() if x != Readout()}
        return {"version": VERSION} | own | {"membrane": {type(self.membrane).__name__: membrane}}

    def entry(self, folder: Path | None = None) -> Entry | None:
        """Where it is stored, if at all: in `folder`, or else in the cache."""
        description = self.describe()
        return Entry(self.label, description, folder or cache_folder()) if description else None


def _attempt(job: Job, cores: int) -> list[Any] | TooLargeError:
    try:
        return job.carry_out(cores)
    except TooLargeError as error:
        return error


def recall(
    jobs: list[Job],
    workers: int | None = None,
    scheduler: str | None = None,
    *,
    progress: bool = False,
    folder: Path | None = None,
    all_or_none: bool = False,
) -> dict[Job, Any]:
    """Each job's result, or its `TooLargeError`: from disk, or else simulated and saved at once.

    Parameters
    ----------
    jobs : list of Job
        What to do.
    workers, scheduler : optional
        As for `sweep`.
    progress : bool
        Whether to show a bar while there is work.
    folder : Path, optional
        Where results are saved; the cache by default.
    all_or_none : bool
        Whether to raise a refusal that is known beforehand, so that no work is spent on the others.
    """
    entries = {job: job.entry(folder) for job in jobs}
    found: dict[Job, Any] = {job: entry and entry.find() for job, entry in entries.items()}
    missing = [job for job in found if not found[job]]
    for job in missing if all_or_none else []:
        job.check()
    cores, scheduler = count_cores(workers), chosen_scheduler(scheduler)
    each = cores if len(missing) <= FEW and not scheduler else 1
    work, unit = partial(_attempt, cores=each), "runs" * progress
    with closing(on_workers(work, missing, cores // each, scheduler, unit)) as results:
        for job, result in zip(missing, results, strict=True):
            found[job] = result
            if (entry := entries[job]) and isinstance(result, list):
                entry.save(result)
    return {job: job.read(each) if isinstance(each, list) else each for job, each in found.items()}
