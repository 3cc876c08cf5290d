"""Conditions with replicates: the tests by themselves, and on simulated cultures. Tutorial 10 has real ones."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import ndimage

import kjma_widgets as kjma
from kjma_widgets.results.comparison.testing import Estimates, difference, excursions, q_values

pytestmark = pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")


def contrast(values):
    sides = (Estimates(side, np.zeros_like(side)) for side in np.split(values, 2))
    return difference(*sides, np.ones(values.shape[1], bool), empirical=False)


def test_false_discoveries_among_origins_keep_to_their_rate_though_variances_differ():
    rng, shares, found = np.random.default_rng(0), [], []
    for _ in range(40):
        values = rng.normal(size=(6, 500)) * (8 / rng.chisquare(8, 500)) ** 0.5
        values[3:, :50] += 4
        called = q_values(contrast(values).p_value) < 0.1
        shares.append(called[50:].sum() / called.sum())
        found.append(called[:50].mean())
    assert 0.06 < np.mean(shares) < 0.115 and np.mean(found) > 0.8


def test_so_do_those_among_regions_though_neighbouring_bins_agree():
    rng, false, true = np.random.default_rng(0), 0, 0
    changed = np.arange(4000) % 400 < 40
    for _ in range(40):
        values = ndimage.gaussian_filter1d(rng.normal(size=(6, 4000)), 5)
        values = values / values.std() + np.outer([0, 0, 0, 4, 4, 4], changed)
        real = [changed[run].any() for run, q in excursions(contrast(values), np.ones(4000, int), 0.05) if q < 0.1]
        true, false = true + sum(real), false + len(real) - sum(real)
    assert true > 380 and 0.02 < false / (true + false) < 0.13


PLACES = np.array([20, 60, 100, 140, 162, 200, 240, 280.0])
RATES = np.array([0.2, 0.15, 0.25, 0.5, 0.04, 0.2, 0.15, 0.2])


@cache
def culture(seed, mutant):
    """The mutant weakens the origin at 140 kb, whose forks copy its weak neighbour."""
    rates = RATES * np.where((PLACES == 140) & mutant, 0.15, 1) * np.random.default_rng(seed).lognormal(0, 0.05, 8)
    program = kjma.forward(kjma.point_origins(PLACES, rates, x=np.arange(1, 300, 2), t=np.arange(51)))
    prior = kjma.Origins(PLACES, rate=0.1, decades=1, duration=50, interaction=0.1)
    model = kjma.Model(kjma.observe(program, range(3, 30, 3), 0.015, seed), 2.0, 0.015, prior, until=50)
    return model.fit(progress=False)


def test_an_origin_that_changed_is_told_from_a_neighbour_that_only_seems_to_have(tmp_path):
    wild, mutant = [culture(k, False) for k in range(3)], [culture(k, True) for k in range(3, 6)]
    found = kjma.compare(wild, mutant, labels=("wild <type>", "mutant"), progress=False)
    causes = found.changed.set_index(found.changed.position.round(-1)).cause
    assert causes[140] in ("own", "both") and causes[160] == "neighbours"
    assert set(found.changed.query("abs(delay) > 1").position.round(-1)) == {140, 160}
    assert ((found.regions.start < 140_000) & (found.regions.end > 162_000) & (found.regions.difference > 1)).any()
    assert abs(found.origins.filter(like="efficiency_change")).max().max() <= 1
    found.save(tmp_path)
    assert "wild &lt;type&gt;" in (tmp_path / "changes.html").read_text()
    assert (tmp_path / "changes.pdf").read_bytes().startswith(b"%PDF")
    assert pd.read_csv(tmp_path / "regions.tsv", sep="\t").start.tolist() == found.regions.start.tolist()
    alike = kjma.compare(wild, [culture(k, False) for k in (6, 7)], progress=False)
    assert alike.regions.empty and alike.changed.empty
    with pytest.raises(ValueError, match="same data"):
        kjma.compare([culture(0, False), culture(0, False)], culture(3, True), progress=False)
