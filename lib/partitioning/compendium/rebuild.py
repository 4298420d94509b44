"""Rebuilding the figures from the notebooks."""

import json
import os
import shutil
from pathlib import Path
from typing import Any

from ..simulation import store
from ..support.files import write_atomically
from ..support.output import custom_folder
from .batch import Job, cores, run_side_by_side
from .claims import ledger_page, tally
from .execution import declared_parameters, environment, for_storage, read_notebook
from .parameters import paper
from .report import Report, summarise
from .selection import is_copy, select

YOUR_SYSTEM = "09"
QUICK_EFFORT = 0.02


def _job(notebook: Path, copies: Path, given: dict[str, Any], aside: Path | None) -> Job:
    """With `aside`, a notebook whose parameters cell was edited sends its figures there."""
    declared = declared_parameters(notebook)
    parameters = {name: value for name, value in given.items() if name in declared}
    if aside and declared.get("output") == "" and (names := paper.changed(declared, declared)):
        parameters["output"] = str(aside)
        print(f"{notebook.name} has a changed {', '.join(names)}, so its figures go to {aside}")
    return Job(notebook, copies / notebook.name, parameters)


def _run_all(jobs: list[Job], figures: Path, at_once: int) -> None:
    with environment(PARTITIONING_OUTPUT=str(figures)):
        run_side_by_side(jobs, at_once)
    if any(figures.glob("data/claims_*.csv")):
        write_atomically(figures / "claims.md", ledger_page(figures))
        print(tally(figures))
    print(f"Figures are in {figures}, and the executed notebooks in {jobs[0].copy.parent}")


def _copies_in(figures: Path, project: Path) -> Path:
    """A folder for the executed notebooks where they replace nobody's own."""
    copies = figures / "notebooks"
    executed = ("papermill" in read_notebook(path).metadata for path in copies.glob("*.ipynb"))
    ours = copies.resolve() != (project / "notebooks").resolve() and all(executed)
    return copies if ours else _copies_in(figures / "build", project)


def parameters_from(file: Path, notebooks: list[Path]) -> dict[str, Any]:
    """The values in the YAML `file`, checked against the parameters that `notebooks` declare."""
    return Report(file, notebooks, {}).given


def rebuild(
    project: Path,
    *,
    only: list[str],
    output: Path | None,
    parameters: Path | list[Path] | None,
    fresh: bool,
    quick: bool,
    jobs: int | None = None,
) -> None:
    """Run the notebooks of `project`, and save their figures.

    Parameters
    ----------
    project : Path
        The folder that holds `notebooks`.
    only : list of str
        The starts of the notebooks' names. Empty means all, or with `parameters` notebook 09.
    output : Path or None
        The folder for the figures. By default it is `figures`, or one in `build` if anything
        departs from the paper.
    parameters : Path, list of Path or None
        YAML files. The notebooks run once for each, and each gets a report.
    fresh, quick : bool
        Simulate anew, in full or with runs too short to trust.
    jobs : int, optional
        How many notebooks run at once; by default one for each core.
    """
    build, papers = project / "build", (project / "figures").resolve()
    files = [parameters] if isinstance(parameters, Path) else list(dict.fromkeys(parameters or []))
    only = only or ([YOUR_SYSTEM] if files else [])
    notebooks = select(project, only)
    # Long simulations fill every core, and notebooks in turn can share their runs.
    at_once = cores(1 if fresh and jobs is None else jobs)
    chosen = output or os.environ.get("PARTITIONING_OUTPUT") or (build / "quick" if quick else None)
    usual = build if files else build / notebooks[0].stem if is_copy(notebooks[0]) else papers
    figures = Path(chosen or usual).expanduser().resolve()
    if (files or quick) and figures == papers:
        raise ValueError(
            "--output and PARTITIONING_OUTPUT must not be figures/, which holds the paper's own "
            "figures, when the parameters or the length of the runs are changed"
        )
    effort: dict[str, Any] = {"effort": QUICK_EFFORT} if quick else {}
    reports = [Report(file, notebooks, effort) for file in files]
    for report in reports:
        report.settle(project, figures, inside=len(files) > 1 or not chosen)
    aside = custom_folder(project) if figures == papers else None
    # Only the same rebuild resumes from these runs.
    part = [path.name[:2] for path in notebooks if only] + [file.stem for file in files[:1]]
    runs = build / "-".join(["quick-runs" if quick else "fresh-runs", *part])
    anew = {"PARTITIONING_FRESH": "1", "PARTITIONING_CACHE": str(runs)} if fresh or quick else {}
    # A warning starts with its parameter's name. The notebooks need not repeat those.
    ignored = [note.partition(":")[0] for report in reports for note in report.notes]
    ignored += ["duration=", "draws="] if quick else []  # Short runs are the point of --quick.
    filters = [os.environ.get("PYTHONWARNINGS", ""), *(f"ignore:{start}" for start in ignored)]
    with environment(PYTHONWARNINGS=",".join(filters), **anew):
        for report in reports:
            report.judge()
        for folder, given in [(r.folder, r.parameters) for r in reports] or [(figures, effort)]:
            copies = _copies_in(build if folder == papers else folder, project)
            _run_all([_job(each, copies, given, aside) for each in notebooks], folder, at_once)
    if fresh:
        _compare_with_stored(runs)
    if anew:  # These runs outlive only an unfinished rebuild.
        shutil.rmtree(runs, ignore_errors=True)
    summarise(reports)


def _compare_with_stored(runs: Path) -> None:
    def content(path: Path) -> Any:
        if path.suffix == ".npz":
            return store.read(path).counts.tolist()
        return json.loads(path.read_bytes())["result"]  # The file's name vouches for the rest.

    new = sorted([*runs.glob("*.npz"), *runs.glob("*.json")])
    same = 0
    for path in new:
        try:
            same += content(path) == content(store.SHIPPED / path.name)
        except Exception:  # Absent or damaged: either way, not the same.
            print(f"{path.name} has no readable stored twin")
    print(f"{same} of {len(new)} fresh runs equal the stored ones, count for count.")


def _written(runs: Path) -> set[tuple[Path, int]]:
    return {(path, path.stat().st_mtime_ns) for path in runs.glob("[!.]*")}


def accept(project: Path, only: list[str], jobs: int | None = None) -> None:
    """Run notebooks, and store their outputs and any new simulations. See `rebuild`."""
    copies = _copies_in(project / "build", project)
    work = [_job(notebook, copies, {}, aside=None) for notebook in select(project, only)]
    if is_copy(work[0].notebook):
        raise ValueError(f"{work[0].notebook.name} saves under our names; give it its own first")
    sources = [job.notebook.read_bytes() for job in work]
    # A copy of the notebooks must not write into the installed package.
    runs = store.SHIPPED if store.SHIPPED.is_relative_to(project) else store.cache_folder()
    before = _written(runs)
    with environment(PARTITIONING_CACHE=str(runs)):
        _run_all(work, project / "figures", cores(jobs))
        if new := _written(runs) - before:
            print(f"New results in {runs}: {len(new)}. Running again, to read them from there.")
            # What is stored must be what a reader gets, who finds those runs on disk.
            _run_all(work, project / "figures", cores(jobs))
    for job, source in zip(work, sources, strict=True):
        if job.notebook.read_bytes() != source:
            raise ValueError(f"{job.notebook.name} was edited while it ran; accept it again")
        write_atomically(job.notebook, for_storage(job.copy))
