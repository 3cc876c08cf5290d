"""Inferring origins at known positions, from cells that `simulate` made."""

from functools import cache

import numpy as np
import pytest
import xarray as xr

import kjma_widgets as kjma

X, T, TIMES = np.arange(150) + 0.5, np.arange(121) / 2, np.arange(5, 55, 5)
POSITIONS = [101.3, 20.2, 43.9, 130]
ORIGINS = kjma.point_origins(POSITIONS, np.outer(0.3 + T / 30, [0.1, 0.2, 0.02, 0.05]), X, T)


def prior(positions=POSITIONS):
    return kjma.Origins(positions, rate=0.05, decades=0.5, duration=30, interaction=0.25)


@cache
def data(seed=0):
    timing = kjma.simulate(ORIGINS, cells=20_000, seed=0, progress=False).timing.values
    s = np.array([(timing > t).mean(axis=0) for t in TIMES])
    return kjma.TimeCourse(s + 0.05 * np.random.default_rng(seed).standard_normal(s.shape), TIMES, X)


def model(prior, seed=0):
    return kjma.Model(data(seed), 2.0, 0.05, prior, until=60)


@cache
def posterior(seed):
    return model(prior(), seed).sample(200, seed=seed, warmup=150, progress=False)


@pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")
def test_bands_hold_each_origins_rate_efficiency_and_competence():
    names = ["origin_rate", "efficiency", "competence"]
    truth = kjma.forward(ORIGINS)[names].sel(t=10)
    bands = xr.concat([posterior(seed).band(names, 0.9, t=10) for seed in range(4)], "run")
    low, high = bands.isel(quantile=0), bands.isel(quantile=2)
    for name, share in ((low - 1e-3 <= truth) & (truth <= high + 1e-3)).mean().items():
        assert share >= 0.75, name
    assert (high - low).efficiency.max() < 0.1
    # No fork-free cell is ever seen at the weak origin late on, so what it would have done is much less certain.
    assert (high - low).competence[:, 2].min() > 0.2
    assert bands.position.values.tolist() == POSITIONS


def test_the_evidence_prefers_the_true_positions_to_a_smooth_field_and_to_wrong_ones():
    priors = {"true": prior(), "smooth": kjma.Prior(), "moved": prior([103.3, 20.2, 43.9, 130])}
    table = kjma.compare_models({name: model(one).fit(progress=False) for name, one in priors.items()})
    assert table.index[0] == "true" and table.difference.iloc[1] < -5


def test_the_evidence_prefers_the_smooth_field_for_broad_zones():
    zones = kjma.observe(kjma.forward(kjma.examples.two_zones()), TIMES, 0.05, seed=0)
    smooth, points = (kjma.Model(zones, 2.0, 0.05, one) for one in (kjma.Prior(1e-4, 3, 15, 10), prior([25, 75])))
    assert smooth.fit(progress=False).log_evidence > points.fit(progress=False).log_evidence + 3


def test_the_lattice_predicts_what_the_exact_origins_give():
    fit = model(prior()).fit(progress=False)
    assert abs(fit.program.unreplicated.interp(t=TIMES).values - fit.predicted).max() < 0.01


def test_part_of_the_chromosome_is_worked_out_as_in_the_whole():
    draws = posterior(0).thinned(2)._draws
    whole, part = (draws.values(["polarity"], None, bins)[0] for bins in (slice(0, 150), slice(140, 150)))
    np.testing.assert_allclose(part, whole[..., 140:], atol=1e-12)


def test_saved_origins_come_back(tmp_path):
    posterior(0).save(tmp_path / "run.nc")
    loaded = kjma.load(tmp_path / "run.nc")
    xr.testing.assert_identical(loaded.fit.program, posterior(0).fit.program)
    xr.testing.assert_identical(loaded.thinned(5).draws("efficiency"), posterior(0).thinned(5).draws("efficiency"))
    assert loaded.fit.settings == posterior(0).fit.settings


@pytest.mark.parametrize(
    ("positions", "message"), [([], "at least 1"), ([20, 20200], "in kb"), ([20, 20.01], "cannot tell apart")]
)
def test_bad_positions(positions, message):
    with pytest.raises(ValueError, match=message):
        model(prior(positions))
