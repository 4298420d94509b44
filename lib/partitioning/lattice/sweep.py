"""Carrying out runs: on all cores or a Dask cluster, reusing what is on disk."""

import math
import os
import warnings
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import joblib
import numpy as np
from tqdm import tqdm

from .. import checks
from ..files import PathLike
from . import store
from .estimates import ShortRunWarning, SimulatedResponse
from .run import Run

CORRELATION_TIMES = 100
BRIEF = 2  # CPU seconds: less than it takes to start other processes


def simulate(run: Run, workers: int | None = None) -> SimulatedResponse:
    [response] = _simulate_all([run], workers, scheduler=None)
    _warn_if_short(run, response)
    return response


def sweep(
    runs: Iterable[Run],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: PathLike | None = None,
    quiet: bool = False,
) -> list[SimulatedResponse]:
    """The responses of runs from `Lattice.plan`, in order.

    A run on disk is reused if its parameters, seed and versions all match. Any other is saved as
    soon as it is done, so an interrupted sweep resumes there.

    Parameters
    ----------
    workers : int, optional
        Processes to use; all cores by default.
    scheduler : str, optional
        The address of a Dask scheduler to use instead; PARTITIONING_SCHEDULER by default.
    cache : path, optional
        Where new runs go; by default PARTITIONING_CACHE, or else ~/.cache/partitioning.
    quiet : bool
        Leave out the line that says how many runs were reused.
    """
    runs = list(runs)
    if not all(isinstance(run, Run) for run in runs):
        raise ValueError("runs must be a list of results of Lattice.plan()")
    folder = store.cache_folder() if cache is None else Path(cache)
    distinct = {store.file_name(run): run for run in runs}
    found = {name: hit for name, run in distinct.items() if (hit := store.find(run, folder))}
    missing = {name: run for name, run in distinct.items() if name not in found}
    scheduler = scheduler or os.environ.get("PARTITIONING_SCHEDULER")
    with closing(_simulate_all(list(missing.values()), workers, scheduler)) as results:
        for (name, run), response in zip(missing.items(), results, strict=True):
            store.save(run, response, folder)
            found[name] = response
    for name, run in distinct.items():
        _warn_if_short(run, found[name])
    if not quiet:
        seeds = ", ".join(map(str, sorted({run.seed for run in runs})))
        reused = len(distinct) - len(missing)
        print(f"Runs: {reused} reused from disk, {len(missing)} simulated. Seed: {seeds}.")
    return [found[store.file_name(run)] for run in runs]


def _simulate_all(
    runs: list[Run], workers: int | None, scheduler: str | None
) -> Generator[SimulatedResponse, None, None]:
    seconds = sum(run.cpu_seconds for run in runs)
    if workers is not None:
        jobs = checks.integer("workers", workers)
    else:
        jobs = -1 if seconds > BRIEF or scheduler else 1
    if not runs:
        return
    tasks = [
        joblib.delayed(run.simulate_replica)(index) for run in runs for index in range(run.replicas)
    ]
    # A text bar shows in a terminal, in JupyterLab and through papermill alike.
    bar = tqdm(
        total=len(tasks),
        desc="Simulating",
        unit=" replicas",
        disable=seconds <= BRIEF,
        mininterval=1,
    )
    with bar, _backend(scheduler):
        histograms = joblib.Parallel(n_jobs=jobs, batch_size=1, return_as="generator")(tasks)
        for run in runs:
            counts = []
            for _ in range(run.replicas):
                counts.append(next(histograms))
                bar.update()
            yield SimulatedResponse(counts=np.array(counts), description=run.describe())
        list(histograms)  # Lets joblib finish in good order.


@contextmanager
def _backend(scheduler: str | None) -> Iterator[None]:
    with ExitStack() as stack:
        if scheduler:
            try:
                from distributed import Client
            except ImportError:
                raise ImportError("a scheduler needs Dask: ./run_all.sh setup cluster") from None
            try:
                stack.enter_context(Client(scheduler, timeout=10))
            except (OSError, ValueError) as error:
                raise ValueError(
                    "scheduler must be the address of a running Dask scheduler, such as "
                    f"tcp://127.0.0.1:8786; got {scheduler!r} ({error})"
                ) from None
            # Workers of a batch system may queue for a long time.
            stack.enter_context(joblib.parallel_config("dask", wait_for_workers_timeout=3600))
        yield


def _warn_if_short(run: Run, response: SimulatedResponse) -> None:
    tau = max(run.lattice.slowest_time(), response.correlation_time())
    if run.duration < CORRELATION_TIMES * tau:
        # Twice the least, since a short run tends to underestimate τ.
        advice = math.ceil(2 * CORRELATION_TIMES * tau)
        warnings.warn(
            f"duration={run.duration:g} is under {CORRELATION_TIMES} correlation times of about "
            f"{tau:.3g} lifetimes, so the information may be biased. Use duration={advice}.",
            ShortRunWarning,
            stacklevel=4,
        )
