"""Widgets and saved figures, without a browser."""

import csv
import threading

import numpy as np
import pytest

from partitioning import Lattice, Model, display
from partitioning.display import explorer
from partitioning.display.live import WORKING

WIDGETS = [
    display.EigenvectorWidget,
    display.TwoMoleculeWidget,
    display.ConfigurationWidget,
    display.OptimumWidget,
    display.MembraneWidget,
    display.Explorer,
]


def ends_of(control):
    if hasattr(control, "options"):
        return [option[1] if isinstance(option, tuple) else option for option in control.options]
    if hasattr(control, "base"):
        return [10**control.min, 10**control.max]
    return [control.min, min(control.max, 13)] if hasattr(control, "min") else [False, True]


@pytest.mark.parametrize("make", WIDGETS)
def test_every_end_of_every_control_gives_a_picture(make):
    widget = make()
    pictures = {widget.picture.value}
    for control in widget.controls.values():
        usual = control.value
        for value in ends_of(control):
            control.value = value
            widget.wait()
            assert WORKING not in widget.status.value
            assert "cannot" not in widget.status.value or "only the modes" in widget.status.value
            pictures.add(widget.picture.value)
        control.value = usual
    assert len(pictures) > len(widget.controls)


def test_what_cannot_be_computed_gets_a_sentence_and_the_widget_recovers():
    widget = display.EigenvectorWidget()
    before = widget.picture.value
    widget.controls["j"].value = 25
    widget.wait()
    assert widget.status.value.startswith("This cannot be computed: M = 20")
    widget.controls["j"].value = 2
    widget.wait()
    assert widget.picture.value == before


def test_stale_work_is_dropped():
    widget, drawn = display.Explorer(), threading.Event()
    widget.picture.observe(lambda _: drawn.set(), "value")
    widget.set(M=100, N=100)
    assert drawn.wait(120)
    widget.set(M=2, N=2, partitions=2)
    widget.wait()
    assert "<b>0.213 bits" in widget.status.value
    assert len(widget.scan.known(Model(M=100, N=100, exchange=True))) < 10


def test_presets_reset_and_separate_explorers():
    widget, other = display.Explorer(), display.Explorer()
    first = widget.picture.value
    for name, bits in zip(explorer.PRESETS, ["0.463", "0.213", "0.660", "2.091"], strict=False):
        widget.presets.value = name
        widget.wait()
        assert f"<b>{bits} bits" in widget.status.value and other.picture.value == first
    widget.set(**widget.start)
    widget.wait()
    assert widget.status.value == other.status.value


def test_the_saved_script_and_numbers_reproduce_the_view(tmp_path):
    widget = display.Explorer(folder=tmp_path)
    widget.set(M=5, beta=10**0.35, alpha=0.2, phi=0.5, partitions=3)
    assert [widget.save().name, widget.save().name] == ["view1.png", "view2.png"]
    exec((tmp_path / "view1.py").read_text(), script := {})
    assert (
        script["model"] == widget.model and f"<b>{script['bits']:.3f} bits" in widget.status.value
    )
    with (tmp_path / "data/view1_C.csv").open(encoding="utf-8") as file:
        saved = [float(row["p(n)"]) for row in csv.DictReader(file) if row["series"] != "mixed"]
    assert saved == pytest.approx(script["p"], abs=1e-8)


def test_a_panels_csv_holds_the_errors_that_it_draws(tmp_path):
    response = Lattice(M=2, N=2, side=4).response(inputs=[0.3, 0.6])
    figure, (panel,) = display.new_figure()
    display.plot_mean(panel, response, label="run")
    display.save_figure(figure, "f", tmp_path)
    saved = np.loadtxt(
        tmp_path / "data/f.csv", delimiter=",", skiprows=1, usecols=(1, 2, 3), encoding="utf-8"
    )
    assert (
        pytest.approx(np.array([response.q, response.mean / 2, response.mean_error / 2])) == saved.T
    )
