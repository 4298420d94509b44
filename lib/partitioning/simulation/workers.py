"""Carrying out tasks on this machine's cores, or on a Dask cluster."""

import os
import pickle
import threading
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeVar

import joblib
from numpy.typing import NDArray
from tqdm import tqdm

from ..support import checks, version
from .plan import Plan

T = TypeVar("T")
Task = tuple[Plan, int]  # a run, and the index of one of its replicas

BRIEF = 2  # CPU seconds: too short to need a progress bar

# One signal for each pool of threads that the current one works for.
_abandoned: ContextVar[tuple[threading.Event, ...]] = ContextVar("abandoned", default=())


def checkpoint() -> None:
    """Samplers call this between calls of their kernel, since Ctrl-C reaches only one thread."""
    if any(event.is_set() for event in _abandoned.get()):
        raise KeyboardInterrupt


def abandon_when(event: threading.Event) -> None:
    """From now on, this thread's simulations raise KeyboardInterrupt once `event` is set."""
    _abandoned.set((event,))


def count_cores(workers: int | None) -> int:
    """The number of `workers`, checked; all of the machine's cores for None."""
    return joblib.cpu_count() if workers is None else checks.integer("workers", workers, high=1024)


def chosen_scheduler(scheduler: str | None) -> str | None:
    """The address `scheduler`, or else that in PARTITIONING_SCHEDULER, if any."""
    return scheduler or os.environ.get("PARTITIONING_SCHEDULER")


def on_workers(
    work: Callable[[Any], T], tasks: list[Any], cores: int, scheduler: str | None, unit: str = ""
) -> Generator[T, None, None]:
    """`work` for each of `tasks`, in order, on `cores` threads or else at the Dask `scheduler`.

    With a `unit`, which is what a task is called, there is a progress bar. Closing the generator
    stops the work.
    """
    if not tasks:
        return
    results = _on_cluster(work, tasks, scheduler) if scheduler else on_threads(work, tasks, cores)
    # A text bar shows in a terminal, in JupyterLab and through papermill alike.
    look = {"desc": "Simulating", "unit": f" {unit}", "mininterval": 1}
    with closing(results):
        yield from tqdm(results, total=len(tasks), disable=not unit, **look)


def simulate_replicas(
    tasks: list[Task], workers: int | None, scheduler: str | None = None, progress: bool = True
) -> Generator[NDArray[Any], None, None]:
    """The counts of each of `tasks`; see `on_workers`. `progress` shows a bar for long work."""
    is_long = progress and sum(run.cpu_seconds / run.replicas for run, _ in tasks) > BRIEF
    yield from on_workers(_replica, tasks, count_cores(workers), scheduler, "replicas" * is_long)


def _replica(task: Task) -> NDArray[Any]:
    return task[0].simulate_replica(task[1])


def on_threads(work: Callable[[Any], T], tasks: list[Any], cores: int) -> Generator[T, None, None]:
    """`work` for each of `tasks`, in order, on `cores` threads.

    The kernels release the GIL, so threads use every core, and they start at once.
    """
    abandoned = threading.Event()
    signals = (*_abandoned.get(), abandoned)
    pool = ThreadPoolExecutor(cores, initializer=_abandoned.set, initargs=(signals,))
    try:
        yield from pool.map(work, tasks)
    finally:
        abandoned.set()
        pool.shutdown(wait=False, cancel_futures=True)


def _on_worker(wanted: str, packed: bytes) -> Any:
    if wanted != version.__version__:
        raise ValueError(
            f"a worker of the scheduler has version {version.__version__}, and this machine "
            f"{wanted}. Install the same version of partitioning on every worker."
        )
    work, task = pickle.loads(packed)
    return work(task)


class _Errand(NamedTuple):
    """Unpickling this does the work, so a worker that lacks the package fails in plain sight."""

    packed: bytes

    def __reduce_ex__(self, _: Any) -> tuple[Any, ...]:
        return _on_worker, (version.__version__, self.packed)


def _on_cluster(
    work: Callable[[Any], T], tasks: list[Any], scheduler: str
) -> Generator[T, None, None]:
    """Tasks wait at the scheduler, however late its workers join."""
    try:
        import cloudpickle
        from distributed import Client
    except ImportError:
        raise ImportError("a scheduler needs Dask: ./run_all.sh setup cluster") from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(
            "scheduler must be the address of a running Dask scheduler, such as "
            f"tcp://127.0.0.1:8786; got {scheduler!r} ({error})"
        ) from None
    with client:
        errands = (pickle.dumps(_Errand(cloudpickle.dumps((work, task)))) for task in tasks)
        futures = deque(client.submit(pickle.loads, errand, pure=False) for errand in errands)
        try:
            while futures:
                yield futures.popleft().result()
        except ImportError as error:
            raise ImportError(
                f"a worker of the scheduler cannot import {error.name}. Install partitioning "
                f"{version.__version__} on every worker."
            ) from None
