"""./run_all.sh, papermill and nbval, on a small project of one notebook."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time

import nbformat
import papermill
import pytest

from partitioning.compendium.execution import KERNEL, declared_parameters, own_kernel
from partitioning.compendium.verification import changed_data, nbval
from reference import ROOT

SCRIPT = """\
from partitioning import Lattice, Model, display, sweep
from partitioning.compendium import check_parameters

beta: float = 20  # b
gamma: float = 1  # g
sizes: list = [2]  # s
effort: float = 1  # e
output: str = ""  # o

check_parameters(globals())

response = Model(M=2, N=2, beta=beta, gamma=gamma).response()
print(beta, sizes, f"{response.information():.6f}")

sweep([Lattice(M=2, N=2, side=4).plan(duration=400 * effort)], quiet=True);

fig, (a,) = display.new_figure()
display.plot_mean(a, response, label="x")
display.save_figure(fig, "fig", output)"""
CELLS = SCRIPT.split("\n\n")


def write_notebook(path, sources):
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    cells[1].metadata.tags = ["parameters"]
    metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=metadata), path)


@pytest.fixture
def project(tmp_path):
    """A checkout in a path with spaces. Its library is a link, so kernels stay compiled."""
    root = tmp_path / "my project"
    (root / "notebooks").mkdir(parents=True)
    (root / "lib").mkdir()
    (root / "lib/partitioning").symlink_to(ROOT / "lib/partitioning")
    for name in ("run_all.sh", "pyproject.toml", "requirements.lock", "lib/bootstrap.py"):
        shutil.copy(ROOT / name, root / name)
    write_notebook(root / "notebooks/01_small.ipynb", CELLS)
    return root


def start(project, *arguments, **variables):
    env = os.environ | {"PYTHON": sys.executable} | variables
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
    command = [project / "run_all.sh", *arguments]
    return subprocess.Popen(command, cwd=project.parent, env=env, start_new_session=True, **streams)


def run(project, *arguments, status=0, **variables):
    process = start(project, *arguments, **variables)
    text = process.communicate(timeout=600)[0]
    assert process.returncode == status, text
    return text


def snapshot(*folders):
    return {
        path: path.read_bytes()
        for folder in folders
        for path in folder.rglob("*")
        if path.is_file()
    }


def test_a_rebuild_in_awkward_surroundings_repeats_itself(project, tmp_path):
    stale = tmp_path / "home/.local/share/jupyter/kernels/python3"
    stale.mkdir(parents=True)
    (stale / "kernel.json").write_text(json.dumps(KERNEL | {"argv": ["/gone/python"]}))
    awkward = {"HOME": str(tmp_path / "home"), "LC_ALL": "C", "JUPYTER_PREFER_ENV_PATH": "0"}
    notebooks = snapshot(project / "notebooks")
    assert "[1/1] 01_small.ipynb" in run(project, **awkward)
    figures = snapshot(project / "figures")
    assert {path.name for path in figures} == {"fig.pdf", "fig.png", "fig.csv"}
    shutil.rmtree(project / "figures")
    both = [start(project, "--fresh"), start(project, "--fresh")]
    assert [(process.communicate(), process.returncode)[1] for process in both] == [0, 0]
    assert snapshot(project / "figures", project / "notebooks") == figures | notebooks
    assert not (project / ".venv").exists()


def test_a_failure_names_the_notebook_and_keeps_the_figures(project):
    (project / "figures").mkdir()
    (project / "figures/fig.png").write_text("earlier")
    write_notebook(project / "notebooks/00_bad.ipynb", [*CELLS[:3], "Model(M=0, N=1)"])
    text = run(project, status=1)
    assert "00_bad.ipynb failed" in text and "M must be a whole number" in text
    assert "01_small" not in text and (project / "figures/fig.png").read_text() == "earlier"


def test_ctrl_c_ends_the_whole_rebuild(project):
    write_notebook(
        project / "notebooks/00_slow.ipynb",
        [*CELLS[:2], "import time\nopen('begun', 'w')\ntime.sleep(300)"],
    )
    process = start(project)
    while process.poll() is None and not (project / "notebooks/begun").exists():
        time.sleep(0.1)
    os.killpg(process.pid, signal.SIGINT)
    text = process.communicate(timeout=120)[0]
    assert process.returncode != 0 and "00_slow" in text and "01_small" not in text


def test_quick_runs_and_own_parameters_leave_the_papers_figures_alone(project):
    assert "Warning" not in run(project, "--quick")
    (project.parent / "mine.yaml").write_text("β: 5", encoding="utf-8")
    run(project, "--parameters", "mine.yaml", "--only", "1", "--output", "out")
    quick, mine = project / "build/quick/data", project.parent / "out/data"
    assert changed_data(quick, mine) == ["fig.csv"] and changed_data(mine, mine) == []
    assert not (project / "figures").exists()


def test_mistakes_on_the_command_line_are_explained(project):
    assert "--scheduler ADDRESS" in run(project, "--help")
    assert "matches no notebook" in run(project, "--only", "42", status=1)
    assert "--frsh" in run(project, "--frsh", status=2)
    assert "Python 3.11" in run(project, status=1, PYTHON="/gone/python")


def test_a_changed_result_fails_nbval(project, tmp_path):
    notebook = project / "notebooks/01_small.ipynb"
    write_notebook(notebook, CELLS[:4])
    run(project, "accept")
    assert nbval(notebook.parent, tmp_path) == 0
    stored = notebook.read_text()
    notebook.write_text(stored.replace("0.332049", "0.332048"))
    assert "0.332049" in stored and nbval(notebook.parent, tmp_path) == 1


def papermill_cli(project, *arguments):
    command = [sys.executable, "-m", "papermill", "notebooks/01_small.ipynb", "out.ipynb"]
    with own_kernel():
        done = subprocess.run(
            [*command, "--log-output", *arguments], cwd=project, capture_output=True, text=True
        )
    return done.returncode, done.stderr


@pytest.mark.parametrize("beta, shown", [("5", "5"), ("1e-3", "0.001")])
def test_papermill_parameters_arrive_converted(project, beta, shown):
    status, log = papermill_cli(project, "-p", "beta", beta, "-p", "sizes", "[1, 2, 5]")
    assert status == 0 and f"{shown} [1, 2, 5] " in log
    assert (project / "build/custom/fig.png").exists() and not (project / "figures").exists()


def test_a_misspelt_parameter_fails_with_a_suggestion(project):
    status, log = papermill_cli(project, "-p", "gama", "2")
    assert status != 0 and "Did you mean 'gamma'?" in log and "0.332049" not in log


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_each_notebook_lists_and_checks_its_parameters(path):
    listed = papermill.inspect_notebook(path)
    assert listed and listed.keys() == declared_parameters(path).keys()
    assert all(each["help"] for each in listed.values())
    cells = nbformat.read(path, as_version=4).cells
    [at] = [i for i, cell in enumerate(cells) if cell.metadata.get("tags")]
    assert cells[at + 1].source.startswith("check_parameters(globals())")
