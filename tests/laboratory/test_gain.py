"""The gain of a measured membrane, against other implementations and our other models."""

import json
import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import fine_grid
from membranes import (
    DOSES,
    REFERENCE,
    islands,
    lab,
    measured,
    random_anything,
    random_system,
    sealed,
    with_doses,
)
from partitioning import Hopping, Inputs, Lattice, Model, Rafts, StoreWarning, TooLargeError, sweep
from partitioning.laboratory import Islands, Mesh
from partitioning.laboratory.membranes.membrane import Ceiling
from partitioning.laboratory.sampling import dose_range, jobs, measurement
from partitioning.laboratory.sampling.population import Readout
from partitioning.laboratory.sampling.signals import Signals
from partitioning.laboratory.study import Study
from partitioning.simulation import store
from partitioning.simulation.refinement import nested_inputs
from reference import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_landmarks")]
STRONG = lab()


def is_near(gain, bits, error=0):
    """What the docs promise."""
    return abs(gain.bits - bits) < 0.02 + 2 * math.hypot(gain.error, error)


@pytest.mark.parametrize(
    "row, column", [(0, 0), (1, 1), (2, 2), (3, 0), (4, 1), (5, 2), (6, 0), (7, 2)]
)
def test_both_totals_are_those_of_another_implementation(row, column):
    system, values = REFERENCE[row]
    gain = with_doses(system, DOSES[column]).gain(effectors=100, error=0.012)
    closed, free = values[column]
    assert gain.error <= 0.012 and is_near(gain, closed - free, 0.007)
    for side, bits in [(gain.with_barriers, closed), (gain.without_barriers, free)]:
        assert abs(side.information() - bits) < 0.015 + 2 * side.information_error()


@pytest.mark.parametrize(
    "system, bits",
    [(STRONG, 0.232), (lab(side=100, stay=0.025, K=2, receptor_off=10, effector_off=10), 0.327)],
)
@pytest.mark.parametrize("route", ["drawn", "scaled"])
def test_both_routes_give_the_gains_of_another_implementation(system, bits, route):
    gain = system.gain(effectors=100, route=route)
    assert gain.route == route and gain.error <= 0.01 and is_near(gain, bits)
    assert ("So few receptors" in gain.reason) == (route == "scaled")


@pytest.mark.parametrize(
    "system",
    [
        measured(100, (0.3, 0.5), (0.04, 0.08), 0.3, doses="0.05 to 5"),
        islands((6, 0.5), (0.03, 0.08), 0.03, [0.9, 0.1], receptor_density="60 /um^2"),
    ],
)
def test_the_gain_is_that_of_a_fine_grid(system):
    """The benchmarks have 30 random membranes. These diffuse slowly, so the grid is quick."""
    bits, error = fine_grid.gain(system, 100, error=0.018)
    gain = system.gain(effectors=100)
    assert is_near(gain, bits, error) and not is_near(gain, 0, error)


@pytest.mark.parametrize(
    "size, beta, gamma, ratio",
    [(1, 1000, 1, 1), (0.3, 0.5, 10, 0.1), (30, 1000, 0.1, 10)],
)
def test_a_million_effectors_gain_what_the_whole_cell_does(size, beta, gamma, ratio):
    system = sealed(size, beta, gamma, ratio)
    gain = system.gain(effectors=10**6, error=0.02)
    assert gain.route == "scaled"
    assert is_near(gain, system.whole_cell().gain(size=size, N=10**6))


def test_effectors_beyond_a_histogram_add_what_the_exact_model_says(monkeypatch):
    monkeypatch.setattr("partitioning.laboratory.study.MOST_DRAWN", 30)
    gain = lab(stay=1e4, D=1e4, K=0.02, effector_density=500).gain(effectors=300, error=0.015)
    mixed = Model(M=60, N=300, beta=2)
    assert "all receptors with 30 effectors" in gain.reason
    free = gain.without_barriers.information()
    assert free == pytest.approx(mixed.response().information(), abs=0.03)
    assert free > replace(mixed, N=30).response().information() + 0.5


def test_few_draws_do_not_pass_for_information():
    """Histograms from few draws differ by chance, which must be taken off and not added."""
    system, exact = lab(stay=1e4, D=1e4), Model(M=100, N=100).response().information()
    gains = [system.gain(effectors=100, seed=seed, error=0.1) for seed in range(8)]
    off = [gain.without_barriers.information() - exact for gain in gains]
    assert abs(np.mean(off)) < 0.03


def test_quickly_mixed_islands_gain_what_rafts_do():
    gain = islands(0.5, 1e4, 0.03, [0.4]).gain(effectors=100)
    rafts = Hopping(
        M=100, N=100, beta=1.5, partitions=16, residence_time=1, geometry=Rafts(0.04, 0.4)
    ).response(draws=6000)
    added = rafts.information() - Model(M=100, N=100, beta=1.5).response().information()
    assert is_near(gain, added, rafts.information_error()) and added < -0.1


def test_brief_stays_in_merged_islands_gain_what_the_true_ones_do(monkeypatch):
    system = islands(0.0006, 10, 0.5, [0.3], island_density="50 /um^2", receptor_density="4 /um^2")
    patch = system.membrane(50)
    assert patch.grain(1, 2).islands < patch.compartments / 2
    options = {"effectors": 50, "inputs": [0.3, 0.6], "error": 0.03}
    merged = system.gain(**options)
    monkeypatch.setattr("partitioning.laboratory.membranes.islands.VISITS", 200)
    assert patch.grain(1, 2).islands == patch.compartments
    true = system.gain(**options, seed=2).with_barriers
    assert merged.with_barriers.mean == pytest.approx(true.mean, rel=0.04)
    assert merged.without_barriers.mean != pytest.approx(true.mean, rel=0.08)


@pytest.mark.parametrize(
    "inputs", [[0, 0.05, 1], Inputs(q=[0.3, 0.01], weights=[1, 3]), lambda q: (1 - q) ** 4]
)
@pytest.mark.parametrize("route", ["drawn", "scaled"])
def test_any_inputs_give_the_curves_and_bits_of_the_exact_model(inputs, route):
    system = lab(stay=1e4, D=1e4)
    gain = system.gain(effectors=16, inputs=inputs, route=route, error=0.015)
    mixed = Model(M=16, N=16)
    for side, model in [
        (gain.without_barriers, mixed),
        (gain.with_barriers, replace(mixed, partitions=4, exchange=True)),
    ]:
        exact = model.response(inputs=side.q)
        seen = (exact.mean > 0.3) | (side.q == 0)  # Below that, a short run may draw none.
        off = abs(side.mean - exact.mean)
        assert (off <= 4 * side.mean_error + 0.01 * exact.mean)[seen].all() and off.max() < 0.5
        off = abs(side.variance - exact.variance)
        assert (off <= 4 * side.variance_error + 0.05 * exact.variance)[seen].all()
        if route == "drawn":
            bits = model.response(inputs=inputs).information()
            assert side.information() == pytest.approx(bits, abs=0.03)


def test_sealed_and_quickly_mixed_compartments_gain_what_the_exact_model_does():
    gain = lab(stay=1e4, D=1e4).gain(effectors=36)
    mixed = Model(M=36, N=36)
    exact = replace(mixed, partitions=9, exchange=True).response().information()
    assert abs(gain.bits - (exact - mixed.response().information())) < 3 * gain.error < 0.03


def test_quickly_mixed_compartments_gain_what_hopping_does():
    gain = lab(side=100, stay=0.1, D=1e4).gain(effectors=49)
    leaky = Hopping(M=49, N=49, partitions=49, residence_time=0.1).response(draws=10_000)
    added = leaky.information() - Model(M=49, N=49).response().information()
    assert abs(gain.bits - added) < 3 * math.hypot(gain.error, leaky.information_error()) < 0.03


def as_measured(lattice):
    """The lattice with a spacing of 5 nm and a receptor lifetime of 1 s."""
    area, site = (lattice.side * 0.005) ** 2, 0.005**2
    D, side = lattice.hop_rate * site, 5 * lattice.side / math.sqrt(lattice.partitions)
    K = lattice.gamma * lattice.beta * area / lattice.M
    stay = lattice.residence_time + (side / 1000) ** 2 / (4 * D)
    return lab(
        density=lattice.M / area,
        side=side,
        stay=stay,
        D=D,
        K=K,
        effector_off=lattice.gamma,
        effector_density=lattice.N / area,
    )


@pytest.mark.parametrize(
    "fields, strips, duration",
    [({}, 2, 3000), ({}, 7, 3000), ({"beta": 80, "diffusion_ratio": 1 / 16}, 2, 4000),
     ({"beta": 80, "diffusion_ratio": 1 / 16}, 5, 4000)],
)  # fmt: skip
def test_the_gain_is_that_of_the_lattice_even_if_mixing_is_slow(fields, strips, duration):
    lattice = Lattice(M=49, N=49, side=70, partitions=strips**2, p_hop=0.001, **fields)
    options = {"inputs": nested_inputs(63), "duration": duration}  # These runs are shipped.
    closed, free = sweep(each.plan(**options) for each in (lattice, replace(lattice, partitions=1)))
    gain = as_measured(lattice).gain(effectors=49)
    error = math.hypot(gain.error, closed.information_error(), free.information_error())
    added = closed.information() - free.information()
    assert abs(gain.bits - added) < 0.02 + 2 * error < added


@pytest.mark.parametrize("seed", [1, 5, 7, 8, 9, 12, 15])
@pytest.mark.parametrize("make", [random_system, random_anything])
def test_any_system_in_the_range_gets_an_answer(make, seed):
    system, effectors = make(seed)
    gain = system.gain(effectors=effectors, cpu_seconds=0.1)
    assert math.isfinite(gain.bits) and gain.reason and gain.limit
    assert gain.error <= 0.01 or "raise cpu_seconds" in gain.reason


def test_cells_that_are_too_coarse_show_in_the_error(monkeypatch):
    system = lab(D=0.02, K=2)
    good = system.gain(effectors=36, error=0.02)
    monkeypatch.setattr(dose_range, "FINENESS", [0.02])
    coarse = system.gain(effectors=36, error=0.02, seed=2)
    assert coarse.error > 2 * good.error and "choice of cells" in coarse.reason
    assert is_near(coarse, good.bits, good.error)


FEW_MET = replace(
    lab(stay="inf", D=0.4, K=0.02, effector_density=500),
    island_density="1 /um^2",
    receptor_share=0.005,
    effector_share=0.9,
)


@pytest.mark.parametrize("density", [100, 101])
def test_what_counts_is_the_receptors_that_the_effectors_meet(density):
    """Moments alone give -2.5, and must then own up to it. Every molecule drawn gives -1.93."""
    system = replace(FEW_MET, receptor_density=f"{density} /um^2")
    assert is_near(system.gain(effectors=1000, error=0.04), -1.93, 0.02)
    scaled = system.gain(effectors=1000, error=0.04, route="scaled")
    assert scaled.bits < -2.3 and is_near(scaled, -1.93)


def test_the_contact_distance_does_not_shrink_with_compartments_that_are_ignored():
    def bits(side):
        system = lab(density=300, side=side, stay=0, D=0.1, K=2, effector_off=10)
        gain = replace(system, contact_distance="20 nm").gain(effectors=30, error=0.05)
        return gain.without_barriers.information()

    assert bits(40) == bits(200)


def test_islands_that_nearly_touch_and_hold_nothing_back_get_no_verdict():
    cover = 28 * math.pi * 0.1**2
    dense = replace(lab(D=0.4), island_density="28 /um^2", receptor_share=cover)
    open_ = replace(dense, residence_time=f"{1.001 * dense.membrane(100).shortest_stays[0]} s")
    # They come to 0.04 bits, where the truth is 0.
    assert Study(system=open_, effectors=100, signals=open_.signals, seed=1).doubt > 0.04 / 2
    assert dense.membrane(100).doubt < 1e-3 and REFERENCE[4][0].membrane(100).doubt < 1e-6


def test_doses_that_need_a_vast_patch_are_refused_within_4_gb():
    program = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
from membranes import lab, with_doses
with_doses(lab(density=3000, side=750, effector_density=10), "1e-9 to 1e-7").gain(effectors=10**6)
"""
    done = subprocess.run([sys.executable, "-c", program], cwd=ROOT / "tests", capture_output=True)
    assert b"TooLargeError: The weakest doses" in done.stderr


def test_a_patch_with_too_many_cells_is_refused_with_advice():
    with pytest.raises(TooLargeError, match="cells.*Raise compartment_size"):
        lab(density=0.001, side=10, D=1, K=0.1).gain(effectors=1000)


def test_stated_errors_match_the_scatter_of_30_seeds():
    gains = [STRONG.gain(effectors=16, seed=s, error=0.03, cpu_seconds=0.5) for s in range(30)]
    scatter = np.std([gain.bits for gain in gains], ddof=1)
    # Twice or half the error would fall outside.
    assert 0.7 < scatter / math.sqrt(np.mean([gain.error**2 for gain in gains])) < 1.4


def test_the_seed_and_not_the_workers_decides_the_result(tmp_path, monkeypatch):
    def gain(seed, workers):
        monkeypatch.setenv("PARTITIONING_CACHE", str(tmp_path / f"{seed}-{workers}"))
        return STRONG.gain(effectors=36, seed=seed, workers=workers, error=0.02)

    assert gain(1, 1) == gain(1, 2) and gain(1, 1).bits != gain(2, 1).bits


def test_a_damaged_result_is_named_and_simulated_again():
    good = STRONG.gain(effectors=36, error=0.02)
    path = min(store.cache_folder().glob("response-*"))
    path.write_text(path.read_text().replace('"result": [[', '"result": [[1'))
    with pytest.warns(StoreWarning, match="damaged"):
        assert STRONG.gain(effectors=36, error=0.02) == good


@pytest.mark.parametrize(
    "system, effectors, cause",
    [(STRONG, 4, "as large as the patch"), (lab(stay=0.001), 100, "diffusion")],
)
def test_without_a_barrier_the_gain_is_zero(system, effectors, cause):
    gain = system.gain(effectors=effectors)
    assert (gain.bits, gain.error, gain.route) == (0, 0, "none") and cause in gain.limit


def test_a_slight_effect_has_the_sign_and_size_of_a_weaker_coupling():
    system = lab(side=100, stay=0.002, K=0.02)
    slight = system.gain(effectors=49)
    assert slight.route == "slight" and slight.error < 0.01
    # For weak doses the barriers only slow the reaction, by the returns that they add.
    weak = system.gain(effectors=49, inputs=[0, 0.02])
    models = [Model(M=49, N=49, beta=2 * factor) for factor in (0.99, 1)]
    slower, same = (model.response(inputs=[0, 0.02]).information() for model in models)
    assert weak.route == "slight" and slower - same < weak.bits < 0.1 * (slower - same)


def stored():
    """Each shipped response, as the job that made it and its result."""
    for path in sorted(store.SHIPPED.glob("response-*.json")):
        record = json.loads(path.read_text())
        fields = dict(record["description"])
        if "readout" in fields:
            fields["readout"] = Readout(*fields["readout"])
        assert fields.pop("version") == jobs.VERSION
        [(kind, own)] = fields.pop("membrane").items()
        own = {name: tuple(x) if isinstance(x, list) else x for name, x in own.items()}
        own["ceiling"] = Ceiling(*own["ceiling"]) if "ceiling" in own else None
        _, *doses = fields.pop("signals").split()
        job = measurement.Measurement(
            membrane={"Mesh": Mesh, "Islands": Islands}[kind](**own),
            signals=Signals.doses(*map(float, doses)) if doses else Signals.everything(),
            **fields | {"key": tuple(fields["key"])},
        )
        assert job.entry().path.name == path.name
        yield job, record["result"]


@pytest.mark.parametrize(
    "kind, drawn, averaged",
    [(Mesh, True, False), (Mesh, False, False), (Islands, True, False), (Mesh, True, True)],
)
def test_a_stored_response_is_simulated_again(kind, drawn, averaged):
    alike = [
        (job, result)
        for job, result in stored()
        if type(job.membrane) is kind and job.membrane.has_barriers and bool(job.drawn) == drawn
        if bool(job.readout.time) == averaged
    ]
    job, result = min(alike, key=lambda each: (each[0].cpu_seconds, -each[0].error))
    again = job.carry_out(2)
    assert again[0] == pytest.approx(result[0], abs=2e-4)
    assert again[1] == pytest.approx(result[1], rel=1e-6)


@pytest.mark.parametrize(
    "name, value",
    [("effectors", 0), ("effectors", 2.5), ("seed", -1), ("error", 0), ("route", "fast")]
    + [("cpu_seconds", math.nan), ("workers", 0)],
)
def test_a_bad_argument_is_refused_by_name(name, value):
    with pytest.raises(ValueError, match=name):
        STRONG.gain(**{"effectors": 100, name: value})
