"""Run the notebooks of each release, as a user's copies would, on today's library.

    cd tests && python -m benchmarks.released [--commits b1498ee] [--only 02 03]

It needs a clone with its history. The exit status is 1 if a notebook fails. Figure data that differ
from the release's own are named, to be judged: a corrected result is no fault.
"""

import argparse
import io
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

from partitioning.compendium.execution import NotebookError, environment, execute
from partitioning.compendium.verification import changed_data
from reference import ROOT

from .timing import duration

RELEASES = ["ad2246a", "b1498ee", "0c8807d"]


def unpack(commit, folder, *paths):
    command = ["git", "archive", "--format=zip", commit, *paths]
    done = subprocess.run(command, cwd=ROOT, capture_output=True)
    if done.returncode:
        sys.exit(f"cannot read {commit} from this clone's history: {done.stderr.decode().strip()}")
    zipfile.ZipFile(io.BytesIO(done.stdout)).extractall(folder)


def runs(notebook, copies):
    """Whether the notebook runs to its end. One line says so, and which of its numbers changed."""
    release, output = notebook.parents[1], copies / notebook.stem
    started = time.perf_counter()
    try:
        with environment(PARTITIONING_OUTPUT=str(output)):
            execute(notebook, output / notebook.name, {})
    except NotebookError as error:
        print(f"  FAILED: {error}", flush=True)
        return False
    written = {path.name for path in output.glob("data/*.csv")}
    changed = sorted(written & set(changed_data(release / "figures/data", output / "data")))
    print(
        f"  {notebook.name} ran in {duration(time.perf_counter() - started)}; "
        f"{len(written) - len(changed)} of {len(written)} tables are as released",
        *changed,
        sep="\n      differs: ",
        flush=True,
    )
    return True


def main():
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.released", description=__doc__.splitlines()[0]
    )
    parser.add_argument("--commits", nargs="+", default=RELEASES, help="by default, every release")
    parser.add_argument("--only", nargs="+", default=[""], metavar="NN", help="notebooks' numbers")
    options = parser.parse_args()
    results = []
    for commit in options.commits:
        print(commit, flush=True)
        with tempfile.TemporaryDirectory() as folder:
            unpack(commit, folder, "notebooks", "figures/data")
            for notebook in sorted(Path(folder).glob("notebooks/*.ipynb")):
                if notebook.name.startswith(tuple(options.only)):
                    results.append(runs(notebook, ROOT / "build/released" / commit))
    if not results:
        parser.error(f"no notebook's name starts with {' or '.join(options.only)}")
    print(f"{sum(results)} of {len(results)} notebooks ran. Their outputs are in build/released.")
    return not all(results)


if __name__ == "__main__":
    sys.exit(main())
