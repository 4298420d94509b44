"""Carrying out runs: to their planned length or to a target error, reusing what is on disk."""

import math
import warnings
from collections.abc import Iterable
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ..response import SimulatedResponse
from ..support import checks
from ..support.files import PathLike
from . import store
from .plan import Plan
from .workers import chosen_scheduler, simulate_replicas

MOST_REPLICAS = 128  # when running on: past this, the jackknife costs more than a new start


class ShortRunWarning(UserWarning):
    """A run is too short for its information to be trusted."""


def simulate(
    run: Plan, workers: int | None = None, error: float | None = None
) -> SimulatedResponse:
    """The response of one `run`, with `workers` and `error` as for `sweep`, but nothing on disk."""
    return _carry_out([run], workers, error, scheduler=None, cache=None)[0][0]


def sweep(
    runs: Iterable[Plan],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: PathLike | None = None,
    quiet: bool = False,
    error: float | None = None,
) -> list[SimulatedResponse]:
    """The responses of runs from `Lattice.plan` or `Hopping.plan`, in order.

    A run on disk is reused if its parameters, seed and versions all match. Any other is saved as
    soon as it is done, so an interrupted sweep resumes there.

    Parameters
    ----------
    runs : iterable of Plan
        The planned runs.
    workers : int, optional
        Cores to use; all by default.
    scheduler : str, optional
        The address of a Dask scheduler to use instead; PARTITIONING_SCHEDULER by default.
    cache : path, optional
        Where new runs go; by default PARTITIONING_CACHE, or else ~/.cache/partitioning.
    quiet : bool, default False
        Leave out the line that says how many runs were reused.
    error : float, optional
        Lengthen each run until the standard error of its information is at most this, in bits.

    Returns
    -------
    list of SimulatedResponse
        One for each run.

    Examples
    --------
    >>> from partitioning import Hopping
    >>> models = [Hopping(M=4, N=4, partitions=n, residence_time=1) for n in (1, 4)]
    >>> responses = sweep(model.plan(draws=400) for model in models)
    Runs: 0 reused from disk, 2 simulated. Seed: 1.
    """
    plans: list[Any] = list(runs) if isinstance(runs, Iterable) else [None]
    if not all(isinstance(run, Plan) for run in plans):
        raise ValueError("runs must be a list of results of Lattice.plan() or Hopping.plan()")
    folder = store.cache_folder() if cache is None else Path(cache).expanduser()
    names = [store.file_name(run) for run in plans]
    distinct = dict(zip(names, plans, strict=True))
    scheduler = chosen_scheduler(scheduler)
    responses, new = _carry_out(list(distinct.values()), workers, error, scheduler, folder)
    if not quiet:
        seeds = ", ".join(map(str, sorted({run.seed for run in plans})))
        print(f"Runs: {len(distinct) - new} reused from disk, {new} simulated. Seed: {seeds}.")
    found = dict(zip(distinct, responses, strict=True))
    return [found[name] for name in names]


def _carry_out(
    runs: list[Plan],
    workers: int | None,
    error: float | None,
    scheduler: str | None,
    cache: Path | None,
) -> tuple[list[SimulatedResponse], int]:
    """The responses, and how many of them were not on disk."""
    if error is not None:
        error = checks.number("error (in bits)", error, 1e-5, 1)
    done: dict[int, SimulatedResponse] = {}
    new: set[int] = set()
    # For each unfinished run, the replicas that an earlier round has supplied.
    pending: dict[int, list[Any]] = {i: [] for i in range(len(runs))}
    while pending:
        stored = {i: hit for i in pending if cache and (hit := store.find(runs[i], cache))}
        missing = {i: have for i, have in pending.items() if i not in stored}
        tasks = [(runs[i], k) for i in missing for k in range(len(missing[i]), runs[i].replicas)]
        with closing(simulate_replicas(tasks, workers, scheduler)) as results:
            for i, have in missing.items():
                counts = np.array([*have, *islice(results, runs[i].replicas - len(have))])
                done[i] = SimulatedResponse(counts=counts, description=runs[i].describe())
                if cache:
                    store.save(runs[i], done[i], cache)
            next(results, None)  # Fills the bar, and checks `workers` even without any work.
        done |= stored
        new |= missing.keys()
        checked, pending = pending, {}
        for i in checked:
            if error is not None and (further := _further(runs[i], done[i], error)):
                runs[i], pending[i] = further
    for i, run in enumerate(runs):
        if reason := run.shortfall(done[i]):
            warnings.warn(reason, ShortRunWarning, stacklevel=4)
    return [done[i] for i in range(len(runs))], len(new)


def _further(run: Plan, response: SimulatedResponse, error: float) -> tuple[Plan, list[Any]] | None:
    """The next run on the way to `error`, and the replicas that it can take over."""
    factor = (response.information_error() / error) ** 2
    if run.shortfall(response):
        return run.longer(4), []  # Its error cannot be trusted either.
    if factor <= 1:
        return None
    if (replicas := math.ceil(1.1 * factor * run.replicas)) <= MOST_REPLICAS:
        return run.with_replicas(replicas), list(response.counts)
    # Aim low: more replicas can be added, but a surplus cannot be returned.
    return run.longer(max(2, int(factor / 2))), []
