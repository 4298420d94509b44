"""Widgets and what they save, without a browser."""

import csv
import json
import math
import re
import runpy
import subprocess
import sys
import threading
from dataclasses import replace

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from partitioning import Hopping, Lattice, Model, display, information_scan
from partitioning.display.widgets import controls, explorer, leaky, scenes
from partitioning.display.widgets.bits import Bits
from partitioning.display.widgets.comparison import comparison
from partitioning.display.widgets.scan import Scan
from partitioning.display.widgets.scenes import WORKING
from partitioning.display.widgets.two_signals import told_apart
from partitioning.display.widgets.web import explorer_table
from partitioning.laboratory import LabSystem
from reference import ROOT

WIDGETS = [
    display.EigenvectorWidget,
    display.TwoMoleculeWidget,
    display.ConfigurationWidget,
    display.OptimumWidget,
    display.MembraneWidget,
    display.Explorer,
]
TINY = Model(M=3, N=3, partitions=2, exchange=True)


@pytest.fixture
def brief(monkeypatch):
    """Simulations stop after their first steps, and scan few π."""
    monkeypatch.setattr(leaky, "ROUGH", (0.1, 1))
    monkeypatch.setattr(leaky, "SHARP", (0, 2))
    monkeypatch.setattr(leaky, "counts_for", lambda model: [1, 4])


def ends_of(control):
    if hasattr(control, "options"):
        options = dict.values(control.options) if type(control.options) is dict else control.options
        return [option[1] if isinstance(option, tuple) else option for option in options]
    if hasattr(control, "min"):
        return [control.min, min(control.max, 13) if type(control.max) is int else control.max]
    return [False, True]


@pytest.mark.slow
@pytest.mark.parametrize("make", WIDGETS)
def test_every_end_of_every_control_gives_a_scene(make, brief):
    widget, seen = make(), set()
    for control in widget.controls.values():
        usual = control.value
        for value in ends_of(control):
            control.value = value
            widget.wait()
            assert WORKING not in widget.status.value and "cannot" not in widget.status.value
            seen.add(json.dumps(widget.picture.scene, allow_nan=False))
        control.value = usual
    assert len(seen) > len(widget.controls)
    data, _ = widget._repr_mimebundle_()
    assert data["image/png"].startswith("iVBOR") and make.__name__ in data["text/plain"]


def test_the_mode_cannot_exceed_the_receptors():
    widget = display.EigenvectorWidget()
    widget.controls["j"].value = 25
    assert widget.values["j"] == 20
    widget.controls["M"].value = 4
    widget.wait()
    assert widget.status.value == "Mode 4 decays at rate (α + 1) j = 8."


@given(st.floats(0.01, 1e4))
def test_a_typed_value_is_kept_and_the_knob_goes_to_the_nearest_notch(value):
    slider = controls.Slider("beta", 20, controls.decades(-1, 3), (0.01, 1e4))
    slider.box.value = repr(value)
    assert slider.value == value
    gaps = np.abs(np.array(slider.notches) - value)
    assert gaps[slider.knob.value] == gaps.min()


@pytest.mark.parametrize("text", ["", "nan", "-1", "1e9", "1,5", "1/0", "twenty"])
def test_bad_text_is_refused_by_name(text):
    widget = display.TwoMoleculeWidget()
    slider = widget.controls["beta"]
    slider.box.value = text
    assert (slider.value, slider.box.value) == (20, "20")
    assert slider.knob.error.startswith("coupling β must be a number from 0.1 to 1000")
    slider.box.value = "21"
    assert slider.knob.error == "" and slider.knob.setup["between"] == "21"


@pytest.mark.parametrize(
    "values, message",
    [
        ({"M": 1000}, "M .* from 1 to 100"),
        ({"partitions": 2.5}, "partitions .* whole"),
        ({"beta": math.nan}, "beta .* number"),
        ({"geometry": "rafts"}, 'geometry .*"grid"'),
        ({"tau": 1}, "residence_time.*'tau'"),
        ({"residence_time": 1, "exchange": False}, "needs exchange=True"),
        ({"residence_time": 1, "geometry": "grid", "partitions": 3}, "1, 4, 9"),
    ],
)
def test_bad_settings_change_nothing(values, message):
    widget = display.Explorer(model=TINY)
    with pytest.raises(ValueError, match=message):
        widget.set(**{"alpha": 3} | values)
    assert widget.values == widget.start


def test_where_controls_disagree_the_last_one_moved_wins(brief):
    widget = display.Explorer(model=Model(M=3, N=3, partitions=5, phi=0.5))
    for name, value, expected in [
        ("residence_time", 1, {"exchange": True, "phi": 0}),
        ("geometry", "grid", {"partitions": 4}),
        ("partitions", 3, {"geometry": "anywhere"}),
        ("exchange", False, {"residence_time": math.inf}),
    ]:
        widget.controls[name].value = value
        assert (expected | {name: value}).items() <= widget.values.items() and widget.note.value
    widget.wait()
    assert widget.model == Model(M=3, N=3, partitions=3)


@pytest.mark.parametrize("fields, words", [({}, "exchange"), ({"phi": 1}, "on and the kinetics")])
def test_what_gave_way_to_a_leak_is_told_for_as_long_as_it_leaks(brief, fields, words):
    widget = display.Explorer(model=Model(M=3, N=3, partitions=2, **fields))
    for name, value in [("residence_time", 100), ("residence_time", 70), ("geometry", "grid")]:
        widget.controls[name].value = value
        assert widget.note.value.count(words) == 1
    assert "square grid" in widget.note.value
    for value in (math.inf, 70):  # Nothing gives way the second time.
        widget.controls["residence_time"].value = value
        assert widget.note.value == ""
    widget.close()


def test_a_chance_is_never_drawn_past_one():
    scene = comparison(TINY, 0.001, Bits(3, {}, False))
    assert [panel["y"]["max"] for panel in scene["panels"][4:6]] == [1, 1]


def test_what_cannot_be_computed_gets_a_sentence_and_the_widget_recovers(tmp_path):
    widget = display.Explorer(model=TINY, folder=tmp_path)
    before = widget.picture.scene
    widget.set(M=100, N=100, partitions=400, beta=1e4, gamma=1e-4, residence_time=1)
    widget.wait()
    assert widget.status.value.startswith("This cannot be computed")
    assert widget.picture.scene["panels"] == []
    with pytest.raises(ValueError, match="no view to save"):
        widget.save()
    widget.set(**widget.start)
    widget.wait()
    assert widget.picture.scene == before


def start_a_long_scan(widget):
    drawn = threading.Event()
    widget.picture.observe(lambda _: drawn.set(), "scene")
    widget.set(M=100, N=100)
    assert drawn.wait(120)
    return widget.scan.known(Model(M=100, N=100, exchange=True))


def test_stale_work_is_dropped():
    widget = display.Explorer()
    known = start_a_long_scan(widget)
    widget.set(M=2, N=2, partitions=2)
    widget.wait()
    assert "<b>0.213 bits" in widget.status.value and len(known) < 10


@pytest.mark.slow
def test_save_does_not_wait_for_a_scan_and_closing_stops_it(tmp_path):
    widget, saved = display.Explorer(folder=tmp_path), threading.Event()
    known = start_a_long_scan(widget)
    widget.note.observe(lambda change: "Saved" in change.new and saved.set(), "value")
    widget._save_in_background(None)
    widget.close()
    widget.wait()
    assert len(known) < 10 and widget.picture.comm is None
    assert saved.wait(120) and "unfinished" in widget.note.value
    assert "M=100" in (tmp_path / "view1.py").read_text()


@pytest.mark.slow
def test_presets_and_separate_explorers():
    widget, other = display.Explorer(), display.Explorer()
    first = other.picture.scene
    for name, bits in zip(explorer.PRESETS, ["0.463", "0.213", "0.660", "2.091"], strict=False):
        widget.presets.value = name
        widget.wait()
        assert f"<b>{bits} bits" in widget.status.value and other.picture.scene == first
    assert "Mixed: 0.990" in widget.status.value and "infinitely fast" in widget.note.value
    assert all(values.keys() == widget.values.keys() for values in explorer.PRESETS.values())


def test_a_preset_is_named_and_described_only_while_it_holds():
    widget, name = display.Explorer(), "Exception: faint signals"
    assert (widget.presets.value, widget.note.value) == ("Fig. 5: the optimum", explorer.HINT)
    widget.presets.value = name
    assert (widget.presets.value, widget.note.value) == (name, explorer.NOTES[name])
    widget.controls["alpha"].value = 0.02
    assert (widget.presets.value, widget.note.value) == ("", "")
    widget.controls["exchange"].value = False
    assert widget.note.value.startswith("Orange") and scenes.PARTITIONED["colour"] == "#D55E00"
    widget.close()


@pytest.mark.parametrize(
    "preset, quieter, better",
    [
        ("Fig. 5: the optimum", "partitioned", "partitioned"),
        ("Exception: strong signals", "mixed", "partitioned"),
        ("Exception: faint signals", "partitioned", "mixed"),
    ],
)
def test_the_opening_view_and_the_exceptions_show_what_their_words_say(preset, quieter, better):
    values = explorer.PRESETS[preset]
    apart = Model(M=12, N=12, partitions=5, exchange=True)
    models = {"mixed": replace(apart, partitions=1), "partitioned": apart}
    noise = {name: model.moments(alpha=values["alpha"])[1] for name, model in models.items()}
    bits = Bits(12, {}, False)
    scene = comparison(apart, values["alpha"], bits, other_alpha=values["other_alpha"])
    percents = [int(re.search(r"\d+", panel["title"])[0]) for panel in scene["panels"][4:6]]
    assert min(noise, key=noise.get) == quieter
    assert [*models][np.argmax(percents)] == better and percents[0] != percents[1]


def test_the_chance_of_telling_apart_is_that_of_a_played_game():
    rng, rounds = np.random.default_rng(1), 100_000
    p = np.array([TINY.distribution(alpha=alpha) for alpha in (0.1, 1)])
    seen = [rng.choice(4, size=rounds, p=row) for row in p]
    won = np.mean([p.argmax(axis=0)[n] == signal for signal, n in enumerate(seen)])
    chance, bits = told_apart(p)
    assert abs(chance - won) < 0.004 < abs(told_apart(p[[0, 0]])[0] - won)
    assert bits == pytest.approx(TINY.response(inputs=[1 / 11, 1 / 2]).information())


@given(st.floats(0, 3), st.floats(0, 3))
def test_the_numbers_of_the_headline_add_up(mixed, apart):
    text = Bits(3, {1: mixed, 2: apart}, True).headline(2)
    first, second, gain = (int(x.replace(".", "")) for x in re.findall(r"\d\.\d{3}", text))
    assert first - second == (gain if "add" in text else -gain)


def test_the_leaky_presets_match_their_sources():
    lattice = Lattice(partitions=49, p_hop=0.001)
    figure_6 = explorer.PRESETS["Fig. 6: leaky barriers"]
    assert figure_6["residence_time"] == pytest.approx(lattice.residence_time)
    values = yaml.safe_load((ROOT / "notebooks/systems/m2_gi.yaml").read_text(encoding="utf-8"))
    system = LabSystem(**{name: value for name, value in values.items() if name != "effectors"})
    preset = explorer.PRESETS["Measured: M2 and Gi"]
    M = system.size * preset["partitions"]
    assert (preset["M"], preset["N"]) == (round(M), round(M * system.ratio))
    assert (preset["beta"], preset["gamma"]) == pytest.approx((system.beta, system.gamma))
    lipids_stay = system.readings["residence_time"].low
    assert preset["residence_time"] == pytest.approx(lipids_stay * system.receptor_deactivation)


@pytest.mark.parametrize(
    "model",
    [Model(M=16, N=16, exchange=True), Model(M=17, N=9, beta=60, exchange=True), Model(M=7, N=11)],
)
@pytest.mark.slow
def test_the_scan_finds_what_trying_every_count_does(model):
    scan = Scan(lambda: None)
    assert list(scan.fill(model))[-1]
    every = information_scan(model, partitions=range(1, 4 * model.M + 1))
    assert scan.bits(model, True).best == 1 + every.argmax()


@pytest.mark.parametrize(
    "known, errors, verdict",
    [
        ({1: 0.5, 2: 0.6, 3: 0.7}, {}, "No peak up to π = 3"),
        ({1: 0.5, 2: 0.4, 3: 0.3}, {}, "No π beats"),
        ({1: 0.5, 2: 0.51, 3: 0.3}, {2: 0.01, 3: 0.01}, "No π tried clearly beats"),
        ({1: 0.5, 2: 0.7, 3: 0.69}, {2: 0.01, 3: 0.01}, "No peak"),
        ({1: 0.5, 2: 0.7, 3: 0.69, 4: 0.1}, {2: 0.01, 3: 0.01}, "π = 2 to 3"),
    ],
)
def test_a_best_count_is_named_only_if_the_scan_brackets_it(known, errors, verdict):
    assert verdict in Bits(3, known, True, errors).verdict()


def test_a_leaky_estimate_sharpens_toward_the_exact_limit():
    model = Hopping(M=3, N=3, partitions=2, residence_time=1e9, geometry="anywhere")
    estimate = leaky.Estimate(model, (0.5, 5))
    errors = [estimate.error for _ in estimate.sharpen(0, 5)]
    assert errors[-1] < errors[0] / 1.5
    exact, other = (each.response().information() for each in (TINY, replace(TINY, partitions=3)))
    assert abs(estimate.bits - exact) < 4 * estimate.error < abs(estimate.bits - other)
    curves = estimate.curves(0.5, 5)
    p = [TINY.distribution(alpha=alpha) for alpha in (0.5, 5)]
    miss = told_apart(np.array([curves.p, estimate.curves(5).p])) - told_apart(np.array(p))
    assert (abs(miss) < 4 * curves.told_apart_errors).all() and max(curves.told_apart_errors) < 0.01
    assert (np.abs(curves.p - TINY.distribution(alpha=0.5)) < 4 * curves.p_error).all()


@pytest.mark.slow
@pytest.mark.parametrize("more", [{"phi": 0.5}, {"residence_time": 0.7}])
def test_the_saved_script_and_numbers_reproduce_the_view(
    tmp_path, more, brief, capsys, monkeypatch
):
    widget = display.Explorer(model=TINY, folder=tmp_path)
    for count in (11, 3):  # The first must leave no trace.
        widget.set(M=5, beta=10**0.35, alpha=0.2, other_alpha=0.77, partitions=count, **more)
        widget.wait()
    assert widget.save().name == "view1.png"
    file = tmp_path / "view1.py"
    assert file.read_text().startswith(widget.script)
    monkeypatch.chdir(tmp_path)
    if "phi" in more:
        printed = subprocess.check_output([sys.executable, file], text=True)
        exec(widget.script, script := {})
    else:  # Another process would not be brief.
        script = runpy.run_path(file)
        printed = capsys.readouterr().out
    for name in ("view1.png", "data/view1_D.csv"):
        assert (tmp_path / "rerun" / name).read_bytes() == (tmp_path / name).read_bytes()
    assert f"All signals: {script['bits']:.3f} " in printed and "rerun/view1.png" in printed
    assert f"0.2 and 0.77 are told apart {script['told_apart']:.1%}" in printed
    assert script["model"] == widget.model
    assert re.search(f"<b>{script['bits']:.3f} (± .*)?bits", widget.status.value)
    percent = re.search(r"[\d.]+", widget.picture.scene["panels"][5]["title"])[0]
    assert float(percent) == round(100 * script["told_apart"], "." in percent)
    with (tmp_path / "data/view1_C2.csv").open(encoding="utf-8-sig") as file:
        saved = [float(row["p(n)"]) for row in csv.DictReader(file)]
    assert saved == pytest.approx([*script["p"], *script["other_p"]], abs=1e-8)
    heading = " ".join(widget.figure.get_suptitle().split())
    assert f"{widget.model!r}. The two signals are α = 0.2 and α′ = 0.77." in heading


def test_after_two_quick_saves_the_note_names_the_second(tmp_path, monkeypatch):
    second_done = threading.Event()

    def slow_at_first(figure, name, folder):
        second_done.set() if name == "view2" else second_done.wait(0.2)

    monkeypatch.setattr(explorer, "save_figure", slow_at_first)
    monkeypatch.setattr(explorer.stills, "figure_of", lambda scene: None)
    widget = display.Explorer(model=TINY, folder=tmp_path)
    for beta in (2, 3):
        widget.set(beta=beta)
        widget.wait()
        widget._save_in_background(None)
    widget._saver.shutdown()
    assert "view2.png" in widget.note.value and "beta=3" in (tmp_path / "view2.py").read_text()


@pytest.mark.slow
def test_saving_never_overwrites_also_under_a_tilde(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "x/data").mkdir(parents=True)
    earlier = [tmp_path / "x" / name for name in ("view1.pdf", "view2.py", "data/view3_A.csv")]
    for path in earlier:
        path.write_text("mine")
    widget = display.Explorer(model=TINY, folder="~/x")
    assert [widget.save(), widget.save()] == [tmp_path / f"x/view{n}.png" for n in (4, 5)]
    assert {path.read_text() for path in earlier} == {"mine"} and not (tmp_path / "~").exists()


def test_the_film_is_the_lattices_own_history():
    widget, answers = display.MembraneWidget(seed=3), []
    widget.picture.send = answers.append
    [film] = widget.picture.scene["panels"]
    for take in (film["take"], film["take"] - 1):
        widget._send_frames(None, {"take": take, "ticket": 0}, None)
    frames, count = [film["first"], *answers[0]["frames"]], widget.BATCH
    recording = Lattice(partitions=49, p_hop=0.001).trajectory(
        alpha=0.5, duration=count * widget.INTERVAL, frames=count, seed=3
    )
    assert [frame["x"] for frame in frames] == recording.positions[:, :, 0].tolist()
    assert answers[1]["frames"] == []


@pytest.mark.parametrize("partitions", [100, 196])
def test_closed_compartments_that_outnumber_the_molecules_fill_the_film(partitions):
    lattice = Lattice(partitions=partitions, p_hop=0)
    frame = next(display.MembraneWidget()._film(lattice, 0.5))
    xy = np.column_stack([frame["x"], frame["y"]])
    quarters = np.bincount(xy // (lattice.side // 2) @ (1, 2), minlength=4)
    assert quarters.min() > len(xy) / 8
    tiles = (xy // (lattice.side // math.isqrt(partitions)) @ (1, 100)).tolist()
    assert tiles[:49] == tiles[49:] and len(set(tiles)) == 49  # Each pair is still on its own.


def test_the_web_table_holds_each_scene():
    def pick(part, notches):
        if isinstance(part, dict):
            if "each" in part:
                return pick(part["each"][notches[part["by"]]], notches)
            return {key: pick(item, notches) for key, item in part.items()}
        return [pick(item, notches) for item in part] if isinstance(part, list) else part

    table = explorer_table(M=3, alphas=[0.2, 1], partitions=[1, 2], betas=[1, 20], gammas=[0.1, 1])
    for notches in np.ndindex(2, 2, 2, 2, 2):
        alpha, other, count, beta, gamma = (
            slider["values"][notch] for slider, notch in zip(table["sliders"], notches, strict=True)
        )
        model = replace(TINY, partitions=count, beta=beta, gamma=gamma)
        scene = pick(table["scenes"], notches)
        bits = Bits(3, {n: information_scan(model, partitions=[n])[0] for n in (1, 2)}, False)
        assert scene["status"].startswith(bits.headline(count))
        assert scene["panels"][1]["couplings"] == pytest.approx(model.couplings(3), rel=1e-3)
        p = np.array([model.distribution(alpha=signal) for signal in (alpha, other)])
        assert [bars["y"] for bars in scene["panels"][5]["series"]] == pytest.approx(p, abs=1e-4)
        assert f"{1 - p.min(axis=0).sum() / 2:.0%}" in scene["panels"][5]["title"]
