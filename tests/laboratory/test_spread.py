"""The gain over uncertain quantities."""

import itertools
import pickle
from dataclasses import replace

import numpy as np
import pytest

from membranes import REFERENCE, lab, sealed
from partitioning import Model, StoreWarning, TooLargeError, WholeCell
from partitioning.laboratory import surface
from partitioning.laboratory.sampling.measurement import Measurement
from partitioning.laboratory.spread import summarise
from partitioning.laboratory.study import Study
from partitioning.simulation import store

MESH = lab()
UNSURE = replace(MESH, rate_constant="0.02 to 0.5 um^2/s")
QUICK = {"effectors": 8, "error": 0.1, "progress": False}


def points(spread):
    return np.array([spread.low, spread.median, spread.high])


@pytest.mark.slow
def test_the_spread_of_a_whole_cell_is_the_exact_one(one_round):
    system = replace(sealed(3, 10, 1), rate_constant="0.00667 to 0.1667 um^2/s")
    spread = system.spread(effectors=10**6, error=0.06, progress=False)
    # The gain rises with β here, so its points are the gains at those of β.
    exact = [WholeCell(beta=2 * 25**u).gain(size=3, N=10**6) for u in (0.05, 0.5, 0.95)]
    assert exact == pytest.approx([-0.044, 0.152, 0.542], abs=0.002)  # another implementation's
    assert (abs(points(spread) - exact) < 0.01 + 2 * np.array(spread.errors)).all()
    assert max(spread.errors) < 0.03 and spread.chance == pytest.approx(0.76, abs=0.06)
    assert "The rate constant decides" in spread.verdict


@pytest.mark.slow
def test_two_unknowns_spread_as_a_plain_grid_of_exact_gains(one_round):
    unknown = {"rate_constant": "0.03 to 1 um^2/s", "effector_deactivation": "0.7 to 1.5 /s"}
    system = replace(lab(stay=1e4, D=1e4), **unknown)
    spread = system.spread(effectors=16, error=0.04, progress=False)

    def exact(u, v):
        K, off = 0.03 * (1 / 0.03) ** u, 0.7 * (1.5 / 0.7) ** v
        mixed = Model(M=16, N=16, beta=100 * K / off, gamma=off)
        divided = replace(mixed, partitions=4, exchange=True)
        return divided.response().information() - mixed.response().information()

    middles = [(np.arange(n) + 0.5) / n for n in (20, 4)]
    grid = np.reshape([exact(*each) for each in itertools.product(*middles)], (20, 4))
    off = abs(points(spread) - np.quantile(grid, [0.05, 0.5, 0.95]))
    assert (off < 0.01 + 2 * np.array(spread.errors)).all() and max(spread.errors) < 0.02
    assert np.ptp(points(spread)) > 0.15
    assert spread.chance == pytest.approx(np.mean(grid > 0.02), abs=0.07)
    assert list(spread.matters) == list(unknown)
    share = grid.mean(axis=1).var() / grid.var()
    assert spread.matters["rate_constant"] == pytest.approx(share, abs=0.05)


def summary_of(gains):
    study = Study(system=UNSURE, effectors=100, signals=UNSURE.signals, seed=1)
    return vars(summarise(study, gains, matters={}, values={}, bits=gains[0], failed={}))


def test_the_points_and_chances_are_those_of_the_gains():
    found = summary_of(np.linspace(-0.5, 0.5, 1001) + np.array([[-0.002], [0.002]]))
    assert [found[name] for name in ("low", "median", "high")] == [-0.45, 0, 0.45]
    assert [found["chance"], found["harm"]] == pytest.approx([0.48, 0.48], abs=0.002)
    assert found["errors"] == (0.002,) * 3


@pytest.mark.slow
def test_membranes_without_barriers_do_not_flatten_the_rest():
    """Three in four of these stays mean no barrier. The gain at their 95% point is 0.06."""
    spread = replace(lab(D=0.4), residence_time="0.1 to 150 ms").spread(
        effectors=100, progress=False
    )
    assert (spread.low, spread.median) == pytest.approx((0, 0), abs=0.003)
    assert abs(spread.high - 0.06) < 0.005 + 2 * spread.errors[2] < 0.04
    assert spread.chance == pytest.approx(0.17, abs=0.07) and "decides" in spread.verdict


def test_a_slope_below_the_noise_is_not_taken_for_certainly_flat():
    x, covered = np.linspace(-1.7, 1.7, 32)[:, None], 0
    for seed in range(10):
        y = 0.04 * x[:, 0] + 0.08 * np.random.default_rng(seed).standard_normal(32)
        found = summary_of(surface.fit(x, y, np.full(32, 0.08), x, seed).likely)
        covered += abs(found["high"] - 0.04 * 1.53) < 2 * found["errors"][2]
    assert covered >= 8  # A flat surface with its own errors covers it in none.


@pytest.mark.slow
def test_draws_that_resolve_nothing_are_simulated_again_to_a_smaller_error(few_draws, monkeypatch):
    once = UNSURE.spread(**QUICK | {"error": 0.16})
    monkeypatch.setattr("partitioning.laboratory.spread.ROUNDS", 3)
    again = UNSURE.spread(**QUICK | {"error": 0.16})
    assert not once.is_resolved and max(again.errors) < 0.8 * max(once.errors)


@pytest.mark.slow
def test_finished_draws_are_kept_if_the_spread_cannot_be_saved(few_draws, monkeypatch):
    def write(path, content, write_atomically=store.write_atomically):
        if path.name.startswith("spread"):
            raise OSError("No space left on device")
        write_atomically(path, content)

    monkeypatch.setattr(store, "write_atomically", write)
    with pytest.warns(StoreWarning, match="No space"):
        UNSURE.spread(**QUICK | {"error": 1})
    assert len(list(store.cache_folder().glob("unfinished/*"))) == 32


def test_certain_inputs_give_no_spread():
    spread, gain = MESH.spread(effectors=16), MESH.gain(effectors=16)
    assert spread.low == spread.median == spread.high == gain.bits and not spread.matters
    assert "Nothing is uncertain" in repr(spread)


@pytest.mark.slow
def test_noise_does_not_pass_for_spread(few_draws):
    """No gain depends on the activation, so the draws differ by their noise alone."""
    spread = replace(MESH, receptor_activation="0.1 to 10 /s").spread(**QUICK)
    assert spread.high - spread.low < np.ptp(np.quantile(spread.bits, [0.05, 0.95])) / 3


def test_a_surface_follows_a_curve_through_noise_and_knows_its_error():
    rng = np.random.default_rng(1)
    x, at = rng.uniform(-2, 2, (80, 2)), rng.uniform(-1.5, 1.5, (200, 2))
    y = np.sin(x[:, 0]) + 0.1 * rng.standard_normal(80)
    best, likely = surface.fit(x, y, np.full(80, 0.1), at, seed=1)
    off = np.sqrt(np.mean((best - np.sin(at[:, 0])) ** 2))
    assert off < 0.05 and 0.3 < off / likely.std(axis=0).mean() < 2


@pytest.mark.slow
def test_one_seed_gives_one_spread_and_an_interrupted_one_resumes(
    few_draws, tmp_path, monkeypatch, capsys
):
    whole = UNSURE.spread(workers=2, **QUICK | {"progress": True})
    assert "32/32" in capsys.readouterr().err
    assert [path.name[:7] for path in store.cache_folder().iterdir()] == ["spread-"]
    assert pickle.loads(pickle.dumps(whole)) == whole

    monkeypatch.setenv("PARTITIONING_CACHE", str(tmp_path / "other"))
    calls, carry_out = itertools.count(1), Measurement.carry_out

    def interrupted(job, cores):
        if next(calls) == 21:
            raise KeyboardInterrupt
        return carry_out(job, cores)

    monkeypatch.setattr(Measurement, "carry_out", interrupted)
    with pytest.raises(KeyboardInterrupt):
        UNSURE.spread(workers=1, **QUICK)
    assert UNSURE.spread(workers=1, **QUICK | {"progress": True}) == whole
    assert "12/12" in capsys.readouterr().err


@pytest.mark.slow
def test_impossible_draws_are_counted_and_blamed_on_what_was_drawn(few_draws):
    sizes = {"compartment_size": "109 to 445 nm", "residence_time": "5 s"}
    system = replace(REFERENCE[4][0], **sizes)
    spread = system.spread(**QUICK)
    overlap = np.log(445 / 268.6) / np.log(445 / 109)
    [count] = spread.failed.values()
    assert count == pytest.approx(16 * overlap, abs=1) and spread.bits.size == 16 - count
    assert f"{count} of 16 draws, whose compartment_size cannot be" in spread._repr_markdown_()


def test_too_few_possible_draws_are_refused(monkeypatch):
    def refuse(job, cores):
        raise TooLargeError("too many cells")

    monkeypatch.setattr(Measurement, "carry_out", refuse)
    with pytest.raises(TooLargeError, match="rate_constant: of 32 draws there are 32 which were"):
        UNSURE.spread(**QUICK)
