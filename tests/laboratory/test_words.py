"""What a result says. The results are made up, so nothing here is simulated."""

import re
from dataclasses import replace

import numpy as np
import pytest

from membranes import REFERENCE, lab
from partitioning import display
from partitioning.laboratory import Gain, Outcome, SideGains, Spread, causes, words
from partitioning.laboratory.comparison import comparison_of
from partitioning.laboratory.results import DoseScan, Effect
from partitioning.laboratory.sampling.measurement import Measurement
from partitioning.laboratory.side_gains import _alternatives
from partitioning.laboratory.study import WITH, WITHOUT, Study
from partitioning.laboratory.verdict import gain_of

MESH, APART = lab(), replace(REFERENCE[6][0], effector_share=0.001)
HELP, HARM, NOTHING = Outcome(0.2, 0.01), Outcome(-0.1, 0.01), Outcome(0.01, 0.01)
SCAN = DoseScan(np.array([0.1, 1]), np.array([0.06, -0.3]), np.full(2, 0.01))


@pytest.fixture(autouse=True)
def no_simulation(monkeypatch):
    monkeypatch.setattr(Measurement, "carry_out", None)


def study_of(system):
    return Study(system=system, effectors=100, signals=system.signals, seed=1)


def made_up(system=MESH, *, active=(0.85, 0.9), instead=None, overrun=0):
    """1.5 ± 0.03 bits against 1.2 ± 0.04, with these shares `active` at every dose."""
    study, found = study_of(system), {}
    scores = [1.5, 0.03, overrun], [1.2, 0.04, 0]
    landmarks = [0.9, 0.002, 0.12, 0.003], [0.95, 0.002, 0.06, 0.002]
    for side in (WITH, WITHOUT):
        curves = [[100 * active[side]] * 48, *[[1.0] * 48] * 3]
        measurement, titration = study.measurement(side), study.titration(side)
        found[measurement] = measurement.read([scores[side], *curves])
        found[titration] = titration.read(landmarks[side])
    gain = gain_of(comparison_of(study, found))
    vars(gain)["_sides"] = SideGains(instead or {}, None, SCAN)
    return gain


@pytest.mark.parametrize(
    "bits, error, text",
    [
        (0.2, 0.01, "help: they gain 0.20 ± 0.01 bits"),
        (-0.2, 0.01, "do harm: they gain -0.20 ± 0.01 bits"),
        (0.024, 0.001, "make a slight difference at most: they gain 0.02 ± 0.01"),
        (0.038, 0.01, "make a slight difference at most"),
        (-0.001, 0.004, "make next to no difference: they gain 0.00 ± 0.01"),
        (0.07, 0.031, "have no effect that this run can resolve: they gain 0.07 ± 0.04"),
    ],
)
def test_the_words_follow_the_number(bits, error, text):
    gain = Gain(bits=bits, error=error, route="drawn", reason="", limit="", seed=1)
    assert gain.verdict.startswith(f"The compartments {text}")
    assert gain.helps == text.startswith("help") == (gain.outcome.effect is Effect.HELP)


def test_a_gain_is_the_difference_of_both_sides_with_both_errors():
    gain = made_up()
    assert (gain.bits, gain.error) == (0.3, 0.05)
    assert gain.verdict == (
        "The compartments help: they gain 0.30 ± 0.05 bits over doses mostly from 0.1 to 9, "
        "1.50 bits against 1.20 without them, in identical cells that read one instant."
    )


@pytest.mark.parametrize(
    "fields, text",
    [
        ({"doses": "0.1 to 10"}, "over doses from 0.1 to 10,"),
        ({"readout_time": "0.5 s"}, "in identical cells that average over 500 ms."),
        ({"receptor_variation": "25%"}, "that differ by 25% in receptors, and read one instant."),
        (
            {"effector_variation": 0.1, "readout": "fraction", "readout_time": "2 s"},
            "differ by 10% in effectors, and average their active fraction over 2 s.",
        ),
    ],
)
def test_the_verdict_says_what_it_is_for(fields, text):
    assert text in made_up(replace(MESH, **fields)).verdict


@pytest.mark.parametrize(
    "K, ceiling, warns", [(1.9, None, False), (2.1, None, True), (9, 50, False)]
)
def test_a_need_for_over_1000_activations_a_second_comes_first(K, ceiling, warns):
    gain = made_up(replace(lab(K=K), turnover_rate=ceiling and f"{ceiling} /s"))
    assert gain.verdict.startswith("This holds only if one receptor can activate 1,0") == warns
    assert ("can activate 950 effectors a second" in gain.reason) == (K == 1.9)


def test_the_answer_has_the_experiment_then_the_table_and_the_method_last():
    gain = made_up(instead={"it rains": HARM, "it snows": None})
    order = (
        r"The compartments help.*EC50 go from 0.120 ± 0.003 to 0.060 ± 0.002.*"
        r"from 90.0 ± 0.2 to 95.0 ± 0.2%.*If instead.*it rains.*-0.10 ± 0.01.*harm.*"
        r"it snows.*too large.*What limits them.*Method: All 100 receptors.*Seed 1.$"
    )
    for text in (repr(gain), gain._repr_markdown_()):
        assert re.search(order, " ".join(text.split()))
    assert gain.answer(beside=False).table is None


@pytest.mark.parametrize(
    "outcome, rows, text",
    [
        (HELP, {"a": HELP, "b": None}, ""),
        (HELP, {"a": HARM, "b": HARM}, "The sign reverses: they would do harm if a, or if b."),
        (HARM, {"a": HARM, "b": NOTHING}, "No clear effect is left if b."),
        (NOTHING, {"a": HELP, "b": NOTHING}, "They would help if a."),
    ],
)
def test_a_row_that_tells_another_story_is_named(outcome, rows, text):
    assert words.reversal(outcome, SideGains(rows, None, SCAN)) == text


def test_the_table_is_for_what_was_left_unsaid():
    assert len(_alternatives(study_of(MESH))) == 6
    said = replace(MESH, doses="0.1 to 1", readout_time="0", receptor_variation="0")
    assert [name.split()[2] for name in _alternatives(study_of(said))] == ["half", "twice"]
    slow = _alternatives(study_of(lab(effector_off=4)))["cells average for one effector lifetime"]
    assert slow["system"].readout_time == 0.25


@pytest.mark.parametrize(
    "system, active, cause",
    [
        (REFERENCE[2][0], (0.9, 0.9), "the barriers leak. The effectors ignore them"),
        (lab(side=100, stay=0.004), (0.89, 0.9), "leak. The molecules stay for only 4 ms"),
        (lab(K=0.005), (0.2, 0.2), "the coupling is weak"),
        (lab(side=50, stay=100), (0.15, 0.9), "0.25 receptors on average, so many effectors never"),
        (lab(side=100), (0.6, 0.9), "ease the saturation"),
        (lab(side=400, stay=1e3), (0.89, 0.9), "17 receptors on average, so its own response"),
        (replace(MESH, readout_time="1 s"), (0.85, 0.9), "the average removes the fast noise"),
        (REFERENCE[6][0], (0.3, 0.4), "meet 2.3 times as often, which helps a weak response"),
        (APART, (0.1, 0.4), "meet 0.13 times as often, which harms a weak response"),
    ],
)
def test_the_limit_names_its_cause(system, active, cause):
    assert cause in causes.limit(made_up(system, active=active)._found)


def test_an_average_of_next_to_no_effectors_widens_the_error():
    averaging = replace(MESH, readout_time="1 s")
    assert made_up(averaging, active=(0.005, 0.5)).error == pytest.approx(0.05 * 2**0.5, abs=1e-3)
    assert made_up(averaging).error == made_up(active=(0.005, 0.5)).error == 0.05


def test_work_that_ran_out_is_named_with_what_would_do():
    assert "raise cpu_seconds to 400 " in made_up(overrun=3.3).reason
    assert "raise" not in made_up().reason


def test_the_figure_marks_the_landmarks_and_calls_a_loss_the_worst():
    _, panels = display.new_figure(2)
    display.plot_gain(panels, made_up())
    marks = {line.get_label(): line.get_xydata()[0] for line in panels[0].lines}
    assert list(marks["EC50 with barriers"]) == [0.12, 0.45]
    assert marks["maximum without barriers"][1] == 0.95
    assert panels[1].get_title() == "Worst at α = 1: -0.30 ± 0.01 bits"


def test_a_gains_response_plots_with_its_errors():
    side, (_, [mean, bits]) = made_up().with_barriers, display.new_figure(2)
    display.plot_mean(mean, side)
    display.plot_bits(bits, [4], [side])
    assert mean.containers[0].has_yerr and bits.containers[0].has_yerr


@pytest.mark.parametrize(
    "high, error, text, advice",
    [
        (0.3, 0.01, "The rate constant decides.", "What to measure next"),
        (0.11, 0.004, "No unknown clearly matters.", "The median"),
        (0.14, 0.03, "bits. The draws are too noisy", "To sharpen it"),
    ],
)
def test_a_spread_says_only_what_its_draws_resolve(high, error, text, advice):
    spread = Spread(
        **{"low": 0.1, "median": 0.1, "high": high, "errors": (error,) * 3, "chance": 1, "harm": 0},
        **{"matters": {"rate_constant": 0.9, "doses": 0.1}, "values": {}, "bits": np.zeros(32)},
        **{"failed": {}, "seed": 1, "_doses": "some doses", "_ceiling": ""},
    )
    assert text in spread.verdict and repr(spread).splitlines()[1].startswith(advice)
