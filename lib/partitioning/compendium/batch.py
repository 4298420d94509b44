"""Running notebooks side by side, one kernel for each core."""

import os
import signal
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import joblib
from tqdm import tqdm

from ..support import checks
from .execution import Observer, own_kernel, read_notebook, run_observed, say

MOST_KERNELS = 6  # by default: each takes about 400 MB, and the longest notebook sets the time
PATIENCE = 3  # seconds for a kernel to answer an interrupt, before it is killed
REDRAW = 0.25  # seconds between two looks at the runs
BAR = "{percentage:3.0f}% |{bar:20}| {elapsed} {desc}"


class Job(NamedTuple):
    """A `notebook` to run with `parameters`, and the path of its executed `copy`."""

    notebook: Path
    copy: Path
    parameters: dict[str, Any]


class _Abandoned(Exception):
    """Another notebook failed, or the user pressed Ctrl-C."""


def cores(jobs: int | None = None) -> int:
    """How many notebooks or tests to run at once: `jobs`, or by default one for each core."""
    return min(joblib.cpu_count(), MOST_KERNELS) if jobs is None else checks.integer("--jobs", jobs)


class _Run(Observer):
    """One `job`, as its thread runs it and as the bar shows it.

    All runs share the list of `failures`. Once it has an entry, they stop.
    """

    def __init__(self, job: Job, failures: list[BaseException]) -> None:
        self.job, self.failures = job, failures
        self.kernel: Any = None
        self.cells = 0  # that have started
        self.label = ""  # for the bar; empty unless a cell may be running

    def carry_out(self, place: str) -> None:
        if self.failures:
            return
        name, started = self.job.notebook.name, time.monotonic()
        say(f"[{place}] {name}")
        try:
            run_observed(*self.job, self)
            say(f"  {name} done in {time.monotonic() - started:.0f} s")
        except BaseException as error:
            self.failures.append(error)
            if error is not self.failures[0]:
                say(f"  {name} stopped")
        self.kernel, self.label = None, ""

    def kernel_made(self, kernel: Any) -> None:
        self.kernel = kernel

    def cell_starts(self, **_: Any) -> None:
        if self.failures:
            raise _Abandoned
        self.cells += 1
        self.label = self.job.notebook.stem

    def write(self, text: str) -> None:
        if not sys.stderr.isatty():
            super().write(text)
        elif text.startswith("\r"):  # A kernel's own progress bar joins ours.
            progress = text.rpartition("\r")[2].partition("|")[0].strip()
            self.label = f"{self.job.notebook.stem} {progress}"
        elif text.strip():
            tqdm.write(text.rstrip("\n"), file=sys.stderr)

    def halt(self, kill: bool) -> None:
        process = getattr(getattr(self.kernel, "provisioner", None), "process", None)
        if process and (kill or os.name == "nt"):  # Windows cannot interrupt one process.
            process.kill()
        elif process and self.cells:  # A kernel that is starting would answer with a traceback.
            process.send_signal(signal.SIGINT)


def _stop(runs: list[_Run], futures: list[Future[None]]) -> None:
    """Interrupt every kernel, so that it tidies up, and kill those that carry on."""
    kill = False
    while not all(future.done() for future in futures):
        with suppress(KeyboardInterrupt):  # A second Ctrl-C only ends the waiting.
            for run in runs:
                run.halt(kill)
            wait(futures, timeout=PATIENCE)
        kill = True


def run_side_by_side(jobs: list[Job], at_once: int) -> None:
    """Run `jobs`, `at_once` at a time. A failure, or Ctrl-C, stops the rest and is raised."""
    cells = {job.notebook: len(read_notebook(job.notebook).cells) for job in jobs}
    if at_once > 1:
        # Long notebooks go first, so that the cores finish together.
        jobs = sorted(jobs, key=lambda job: -cells[job.notebook])
    total = sum(cells[job.notebook] + bool(job.parameters) for job in jobs)
    bar = tqdm(total=total, dynamic_ncols=True, leave=False, disable=None, bar_format=BAR)
    failures: list[BaseException] = []
    runs = [_Run(job, failures) for job in jobs]
    futures: list[Future[None]] = []
    with bar, own_kernel(unattended=True), ThreadPoolExecutor(at_once) as pool:
        try:
            for number, run in enumerate(runs, start=1):
                futures.append(pool.submit(run.carry_out, f"{number}/{len(runs)}"))
            while wait(futures, REDRAW).not_done and not failures:
                bar.n = sum(run.cells for run in runs)
                bar.set_description_str(", ".join(run.label for run in runs if run.label))
        except BaseException as interruption:
            failures.append(interruption)
        _stop(runs, futures)
    for future in futures:
        future.result()
    if failures:
        raise failures[0]
