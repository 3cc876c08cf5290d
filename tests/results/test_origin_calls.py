"""Calls are of origins, and not of uniform firing or of noise."""

import cultures
import numpy as np
import pandas as pd
import pytest

import kjma_widgets as kjma
from kjma_widgets.assays.noise.discrepancy import with_discrepancy

pytestmark = pytest.mark.usefixtures("no_figures")

PRIOR = kjma.AdditivePrior(rate=2e-4, decades=1, length=3, duration=20, interaction=0.4)
GIVEN = {"v": 1.8, "start": 22, "spread": 4, "prior": PRIOR, "draws": 0, "jobs": 1, "progress": False}


@pytest.fixture(scope="module")
def cells():
    return cultures.culture(400, seed=50, cells=500)


def test_the_simulator_agrees_with_the_theory_where_that_holds(monkeypatch):
    for name in "PACE_SD", "SPEED_SD":
        monkeypatch.setattr(cultures, name, 0)
    own = cultures.culture(150, seed=0, v=2, cells=500)
    slope = 2 * np.diff(own.timing.mean(axis=0))  # p = v dT/dx
    assert np.abs(slope - (own.polarity[1:] + own.polarity[:-1]) / 2).mean() < 0.02


def test_probable_calls_are_origins_and_their_times_count_from_the_release(cells, tmp_path):
    result = kjma.invert({"chr1": cultures.time_course(cells, 0)}, tmp_path / "out", **GIVEN)
    calls, bed = result.origins, pd.read_csv(tmp_path / "out/origins.bed", sep="\t", skiprows=1, header=None)
    apart = np.abs(((calls.start + calls.end) / 2000).to_numpy()[:, None] - cells.positions)
    probable = calls.name.isin(bed[3])
    assert 5 < probable.sum() < len(calls) and calls.probability[probable].min() > calls.probability[~probable].max()
    assert (apart.min(axis=1)[probable] < 3).all()
    true = np.nanmean((cells.fired + cells.entry[:, None])[:, apart.argmin(axis=1)[probable]], axis=0)
    assert abs(np.mean(calls.firing_time[probable] - true)) < 2
    assert kjma.load(tmp_path / "out").origins.equals(calls)
    assert "firing times count from the release" in (tmp_path / "out/notes.txt").read_text()


@pytest.mark.parametrize("kind", ["noise", "shuffled"])
def test_data_without_a_signal_give_no_calls_and_say_why(cells, kind):
    data, rng = cultures.time_course(cells, 0).between(0, 200), np.random.default_rng(0)
    s = data.unreplicated.values
    s = rng.normal(np.nanmean(s, axis=1)[:, None], 0.05, s.shape) if kind == "noise" else rng.permutation(s, axis=1)
    result = kjma.invert({"chr1": kjma.TimeCourse(s, data.times, data.x, culture=True)}, **GIVEN)
    assert result.origins.empty and "no replication signal" in " ".join(result.warnings)


def test_the_discrepancy_follows_the_signal_and_not_the_noise():
    rng, wave = np.random.default_rng(0), np.sqrt(2) * np.sin(np.arange(5000) / 10)
    signal, noise = np.outer([0, 1, 2], wave) + rng.normal(0, 1, (3, 5000)), kjma.Noise(1, correlation=40, drift=0.05)
    found = with_discrepancy(noise, signal, width=2, share=0.2)
    assert found.drift == pytest.approx((0.05, 0.2, 0.4), rel=0.1)
    assert found.correlation == pytest.approx(2 * 10 * np.arccos(1 / np.e), rel=0.1)
    assert with_discrepancy(noise, signal, width=2, share=0.2, misfit=0).drift == (0.05,) * 3


def test_cells_that_follow_the_model_are_given_little_discrepancy(cells):
    program = kjma.forward(PRIOR.draw(np.arange(61), cells.x, seed=1), 1.8)
    made = kjma.observe(program, [5, 10, 15, 20, 25, 30], kjma.Noise(0.03, relative=True), seed=0)
    ideal = kjma.TimeCourse(made.unreplicated.values, made.times + 22, made.x, culture=True)
    little, much = (
        max(kjma.invert({"chr1": data}, **GIVEN | {"spread": spread}).settings.noise.drift)
        for data, spread in ((ideal, 0), (cultures.time_course(cells, 0), 4))
    )
    assert much > 2 * little
