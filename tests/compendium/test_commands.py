"""./run_all.sh, papermill and nbval, on a small project of one notebook."""

import inspect
import json
import os
import shutil
import signal
import subprocess
import symtable
import sys
from pathlib import Path

import nbformat
import papermill
import psutil
import pytest
import yaml

import startup
from partitioning import __version__
from partitioning.compendium.cli import main
from partitioning.compendium.execution import KERNEL, declared_parameters, own_kernel
from partitioning.compendium.rebuild import _compare_with_stored
from partitioning.compendium.selection import OURS, find_project, select
from partitioning.compendium.verification import changed_data, nbval
from partitioning.simulation import store
from reference import ROOT

pytestmark = pytest.mark.slow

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
print(beta, gamma, sizes, f"{response.information():.6f}")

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
    """A checkout in an awkward path. Its library is a link, so kernels stay compiled."""
    root = tmp_path / "my project {1}"
    (root / "notebooks").mkdir(parents=True)
    (root / "lib").mkdir()
    (root / "lib/partitioning").symlink_to(ROOT / "lib/partitioning")
    for name in ("run_all.sh", "pyproject.toml", "requirements.lock"):
        shutil.copy(ROOT / name, root)
    for script in ROOT.glob("lib/*.py"):
        shutil.copy(script, root / "lib")
    write_notebook(root / "notebooks/01_small.ipynb", CELLS)
    return root


def start(project, *arguments, stderr=subprocess.STDOUT, **variables):
    env = os.environ | {"PYTHON": sys.executable} | variables
    streams = {"stdout": subprocess.PIPE, "stderr": stderr, "encoding": "utf-8"}
    command = [project / "run_all.sh", *arguments]
    # A background job ignores Ctrl-C, and so would its children. A handler is not inherited.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return subprocess.Popen(
            command, cwd=project.parent, env=env, start_new_session=True, **streams
        )
    finally:
        signal.signal(signal.SIGINT, before)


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


def bare(project, name, *sources):
    """A notebook that does not import the library, and so starts quickly."""
    head = ["import os, pathlib, signal, time", "output: str = ''"]
    write_notebook(project / f"notebooks/{name}.ipynb", [*head, *sources])


SLOW = "pathlib.Path('{}').write_text(str(os.getpid()))\ntime.sleep(300)"
AWAIT = "while not os.path.exists('{}'): time.sleep(0.05)"


def test_a_failure_names_its_notebook_and_stops_the_one_beside_it(project):
    (project / "figures").mkdir()
    (project / "figures/fig.png").write_text("earlier")
    bare(project, "00_bad", AWAIT.format("pid"), "raise ValueError('no good')")
    bare(project, "01_small", SLOW.format("pid"))
    bare(project, "02_last")
    text = run(project, "--jobs", "2", status=1)
    assert "00_bad.ipynb failed in cell [4]: ValueError: no good" in text
    assert "01_small.ipynb stopped" in text and "02_last" not in text and "Traceback" not in text
    assert not psutil.pid_exists(int((project / "notebooks/pid").read_text()))
    assert (project / "figures/fig.png").read_text() == "earlier"


def test_ctrl_c_ends_every_kernel_and_the_verdict_does_not_wait_for_the_end(project):
    bare(project, "00_deaf", "signal.signal(2, signal.SIG_IGN)\n" + SLOW.format("deaf"))
    echoing(project, AWAIT.format("deaf") + "\nprint('the verdict')", SLOW.format("pid"))
    bare(project, "02_last")
    process = start(project, "--jobs", "2", PYTHONUNBUFFERED="")
    assert "the verdict\n" in iter(process.stdout.readline, "")
    os.killpg(process.pid, signal.SIGINT)
    text = process.communicate(timeout=120)[0]
    assert process.returncode == 130 and "Stopped" in text
    assert "02_last" not in text and "Traceback" not in text
    assert not psutil.pid_exists(int((project / "notebooks/deaf").read_text()))


def test_nothing_of_the_users_is_replaced_or_deleted(project, monkeypatch):
    bare(
        project,
        "01_small",
        "",
        " \n",
        "pathlib.Path(os.environ['PARTITIONING_OUTPUT'], 'x').touch()",
    )
    bare(project, "02_other")
    kept = project / "build/fresh-runs/kept.npz"
    kept.parent.mkdir(parents=True)
    kept.touch()
    before = snapshot(project / "notebooks", kept.parent)
    monkeypatch.chdir(project)
    monkeypatch.setenv("PARTITIONING_OUTPUT", ".")
    assert main(["--fresh", "--only", "01"]) == 0
    assert snapshot(project / "notebooks", kept.parent) == before
    assert (project / "x").exists() and (project / "build/notebooks/01_small.ipynb").exists()


@pytest.mark.parametrize("change, equal", [(0, 1), (0.001, 0)])
def test_a_fresh_result_is_compared_by_its_numbers(change, equal, tmp_path, capsys):
    path = min(store.SHIPPED.glob("titration-*.json"))
    record = json.loads(path.read_text())
    record["result"][0] += change
    (tmp_path / path.name).write_text(json.dumps(record, sort_keys=True))
    _compare_with_stored(tmp_path)
    assert capsys.readouterr().out.startswith(f"{equal} of 1 fresh runs equal")


def test_an_edited_parameters_cell_sends_a_rebuild_elsewhere(project, monkeypatch):
    edited = "beta: float = 1/3\ngamma = 1\noutput: str = ''"
    saving = "open('where', 'w').write(f'{beta:.3f} {output}')"
    write_notebook(project / "notebooks/01_small.ipynb", ["", edited, saving])
    monkeypatch.chdir(project)
    assert main([]) == 0
    assert (project / "notebooks/where").read_text() == f"0.333 {project / 'build/custom'}"


def test_quick_runs_and_own_parameters_leave_the_papers_figures_alone(project):
    assert "Warning" not in run(project, "--quick")
    (project.parent / "mine.yaml").write_text("β: 5", encoding="utf-8")
    run(project, "--parameters", "mine.yaml", "--only", "1", "--output", "out")
    quick, mine = project / "build/quick/data", project.parent / "out/data"
    assert changed_data(quick, mine) == ["fig.csv"] and changed_data(mine, mine) == []
    assert not (project / "figures").exists()


def test_mistakes_on_the_command_line_are_explained(project, monkeypatch, capsys):
    assert "--scheduler ADDRESS" in run(project, "--help")
    assert "Python 3.11" in run(project, status=1, PYTHON="/gone/python")
    monkeypatch.chdir(project)
    assert main(["--only", "42"]) == 1 and "matches no notebook" in capsys.readouterr().err
    assert main(["accept", "--quick"]) == 1 and "takes none of" in capsys.readouterr().err
    with pytest.raises(SystemExit, match="2"):
        main(["--frsh"])
    assert "--frsh" in capsys.readouterr().err


def echoing(project, *sources):
    """A notebook whose first cell after the parameters is shown in the terminal."""
    bare(project, "01_small", *sources)
    notebook = nbformat.read(project / "notebooks/01_small.ipynb", as_version=4)
    notebook.cells[2].metadata.tags = ["terminal"]
    nbformat.write(notebook, project / "notebooks/01_small.ipynb")


def test_a_latin_1_terminal_gets_what_it_can_show_and_may_be_closed_early(project):
    echoing(
        project,
        "print('β = 20 ± 1 − π')",
        "open('pid', 'w').write(str(os.getpid()))",
        AWAIT.format("go"),
    )
    process = start(
        project, PYTHONIOENCODING="latin-1", PYTHONUNBUFFERED="", stderr=subprocess.PIPE
    )
    assert "beta = 20 ± 1 - pi\n".encode("latin-1") in iter(process.stdout.buffer.readline, b"")
    process.stdout.close()
    (project / "notebooks/go").touch()
    assert (process.stderr.read(), process.wait(120)) == ("", 141)
    assert not psutil.pid_exists(int((project / "notebooks/pid").read_text()))


@pytest.mark.parametrize("module", ["hashlib", "numpy"])
def test_ctrl_c_while_the_command_loads_is_quiet(project, tmp_path, module):
    """The first is imported by the set-up, and the second by the package."""
    (tmp_path / f"{module}.py").write_text("import signal; signal.raise_signal(signal.SIGINT)")
    assert run(project, status=-signal.SIGINT, PYTHONPATH=str(tmp_path)) == ""


def test_so_it_is_while_jupyterlab_loads(project, tmp_path):
    (tmp_path / "asyncio.py").write_text("import signal; signal.raise_signal(signal.SIGINT)")
    assert run(project, "lab", status=130, PYTHONPATH=str(tmp_path)) == ""


def test_the_project_is_found_from_a_folder_inside_it_but_no_strangers(tmp_path):
    (tmp_path / "notebooks/systems").mkdir(parents=True)
    (tmp_path / "notebooks/01_thesis.ipynb").touch()
    assert find_project(tmp_path / "notebooks/systems") == tmp_path / "notebooks/systems"
    (tmp_path / "notebooks/09_your_system.ipynb").touch()
    for inside in (".", "notebooks", "notebooks/systems"):
        assert find_project(tmp_path / inside) == tmp_path


@pytest.mark.parametrize("name", ["{}_try", "{}-Copy1", "01_a", "11_mine"])
def test_a_copy_of_one_of_our_notebooks_is_left_out(tmp_path, capsys, name):
    (folder := tmp_path / "notebooks").mkdir()
    ours = [Path(shutil.copy(path, folder)) for path in sorted(ROOT.glob("notebooks/*.ipynb"))]
    ours = [path for path in ours if OURS.fullmatch(path.stem)]
    write_notebook(own := folder / "12_own.ipynb", CELLS)
    assert len(ours) == OURS.pattern.count("|") + 1
    for path in ours[1:]:  # The explorer saves nothing.
        copy = shutil.copy(path, folder / f"{name.format(path.stem)}.ipynb")
        assert select(tmp_path, []) == [*ours, own] and copy.name in capsys.readouterr().out
        assert select(tmp_path, [path.name[:2]]) == [path]
        assert select(tmp_path, [copy.stem]) == [copy]
        copy.unlink()


def test_a_copy_that_is_asked_for_writes_to_a_folder_of_its_own(project, monkeypatch, capsys):
    saving = 'name = ("fig", output); pathlib.Path(os.environ["PARTITIONING_OUTPUT"], "x").touch()'
    for name in ("03_exchange", "03_exchange_try"):
        bare(project, name, saving)
    monkeypatch.chdir(project / "notebooks")
    assert main(["--only", "03_exchange_try"]) == 0
    assert (project / "build/03_exchange_try/x").exists() and not (project / "figures").exists()
    assert main(["accept", "--only", "03_exchange_try"]) == 1
    assert "saves under our names" in capsys.readouterr().err


def test_every_place_gives_the_same_version(project, capsys):
    cited = yaml.safe_load((ROOT / "CITATION.cff").read_bytes())["version"]
    with pytest.raises(SystemExit):
        main(["--version"])
    assert run(project, "--version") == capsys.readouterr().out == f"partitioning {cited}\n"
    assert cited == __version__


def test_a_changed_result_fails_nbval(project, tmp_path, monkeypatch, capfd):
    bare(project, "01_small", "print(round(2**0.5, 6))")
    monkeypatch.chdir(project)
    assert main(["accept"]) == 0
    (project / "tests").mkdir()
    shutil.copy(startup.__file__, project / "tests")
    stored = (project / "notebooks/01_small.ipynb").read_text()
    (project / "notebooks/02_changed.ipynb").write_text(stored.replace("1.414214", "1.414213"))
    assert nbval(project / "notebooks", tmp_path, "-rf") == 1
    shown = capfd.readouterr().out
    assert "FAILED notebooks/02_changed.ipynb" in shown and "1 failed, 5 passed" in shown


STORING = """\
from partitioning import Hopping, sweep
from partitioning.simulation.store import remembered
sweep([Hopping(M=2, N=2, partitions=4, residence_time=1).plan(draws=2000)])
remembered("gain", {}, lambda: print("simulating") or [0.5])"""


@pytest.mark.parametrize("folder", ["my project {1}/stored", "site-packages"])
def test_accept_ships_results_in_a_checkout_only(project, tmp_path, monkeypatch, folder):
    (stored := tmp_path / folder).mkdir()
    monkeypatch.setattr(store, "SHIPPED", stored)
    monkeypatch.chdir(project)
    bare(project, "01_small", STORING)
    assert main(["accept"]) == 0
    kept = stored if stored.parent == project else tmp_path / "cache"
    found = sorted((p.parent, p.name.split("-")[0], p.suffix) for p in tmp_path.rglob("*-*.*"))
    assert found == [(kept, "gain", ".json"), (kept, "hopping", ".npz")]
    outputs = nbformat.read(project / "notebooks/01_small.ipynb", as_version=4).cells[2].outputs
    assert "1 reused from disk" in outputs[0].text and "simulating" not in outputs[0].text


def papermill_cli(project, *arguments):
    program = f"{inspect.getsource(startup)}\nfrom papermill.cli import papermill; papermill()"
    command = [sys.executable, "-c", program, "notebooks/01_small.ipynb", "out.ipynb"]
    with own_kernel(unattended=True):
        done = subprocess.run(
            [*command, "--log-output", *arguments], cwd=project, capture_output=True, text=True
        )
    return done.returncode, done.stderr


def test_papermill_parameters_arrive_converted(project):
    given = ["-p", "beta", "1e-3", "-p", "sizes", "[1, 2, 5]", "-p", "gamma", "5"]
    status, log = papermill_cli(project, *given)
    assert status == 0 and "0.001 5 [1, 2, 5] " in log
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
    [at] = [i for i, cell in enumerate(cells) if "parameters" in cell.metadata.get("tags", [])]
    assert cells[at + 1].source.startswith("check_parameters(globals())")
    # A parameter that a later cell reused as a variable would look changed.
    later = [cell.source for cell in cells[at + 1 :] if cell.cell_type == "code"]
    tables = [symtable.symtable(source, path.name, "exec") for source in later]
    assigned = {name.get_name() for t in tables for name in t.get_symbols() if name.is_assigned()}
    assert not assigned & listed.keys()
