"""Designs: the onset of an origin, zones on a circle, and the rate that a population seems to have."""

from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from oracles import grid

import kjma_widgets as kjma
from kjma_widgets.theory.design.design import BLANK, Design
from kjma_widgets.theory.design.origin import Origin, origins_in
from kjma_widgets.theory.design.zone import Zone

EMPTY = grid(lambda x, t: 0.0)
T, X = EMPTY.t.values, EMPTY.x.values
ENDS = ["closed", "periodic", "open"]


def with_origins(*origins, rate=EMPTY):
    return replace(Design.of(rate), origins=origins)


@pytest.mark.parametrize("onset", [0, 0.2, 10, 10.01, 10.3])
@pytest.mark.parametrize("rate", [0.1, 5])
def test_no_cell_fires_before_the_onset_and_then_the_wait_is_exponential(onset, rate):
    design = with_origins(Origin(50.5, rate, onset=onset))
    fired = kjma.simulate(design.source, cells=20_000, seed=0).initiations.t.values
    s = design.program.unreplicated.sel(x=50.5).values
    assert fired.min() >= onset and (s[onset >= T] == 1).all()
    np.testing.assert_allclose(1 - (fired[:, None] <= T).sum(axis=0) / 20_000, s, atol=0.012)
    later = onset + 1.5 <= T
    np.testing.assert_allclose(s[later], np.exp(-rate * (T[later] - onset)), rtol=1e-8)
    assert design.program.firing_time.item() == pytest.approx(fired.mean(), rel=0.02)


@pytest.mark.parametrize("onset", [7.3, 49.2, 49.5])
def test_the_hazard_of_a_course_counts_from_the_onset(onset):
    rates = Origin(50, 0.5, onset=onset, course=tuple(T)).rates(T)
    assert not rates[onset + 0.5 > T].any()
    assert np.trapezoid(rates, T) == pytest.approx(0.01 * (50**2 - onset**2) / 2)


@given(st.floats(0, 45), st.floats(1e-4, 100), st.sampled_from([50, 70, 333]))
def test_an_onset_comes_back_from_its_rates_and_survives_other_times(onset, rate, duration):
    design = with_origins(Origin(30, rate, 0.7, onset)).resized(100, duration)
    assert origins_in(design.source) == (Origin(30, rate, 0.7, round(onset, 9)),)
    assert not design.source.origin_rate.values[1:][design.rate.t.values[:-1] < onset - 1e-9].any()


@given(st.lists(st.sampled_from([0, 0, 0.1, 0.15, 0.2, 1 / 3, 1e-300, 7e9]), min_size=2, max_size=7), st.floats(0.1, 9))
def test_rates_from_code_come_back_exactly(rates, dt):
    source = kjma.point_origins([3], np.c_[rates], x=range(9), t=dt * np.arange(len(rates)))
    xr.testing.assert_identical(Design.of(source).source, source)


def test_a_zone_across_the_join_is_one_in_the_middle_turned_round():
    circle, zone = Design.of(EMPTY + BLANK, ends="periodic"), Zone(2, 10, 8, 5, 0.05)
    across, middle = circle.with_zones([zone]), circle.with_zones([replace(zone, position=52)])
    np.testing.assert_allclose(across.rate, np.roll(middle.rate, 50, axis=1))

    line = Design.of(EMPTY + BLANK).with_zones([zone])
    assert line.rate[:, -1].max() == BLANK
    both = line.mixed_with(line).with_ends("periodic")
    for one in both, both.second, circle.mixed_with(line).second:
        xr.testing.assert_equal(one.rate, across.rate)
    xr.testing.assert_equal(both.with_ends("open").second.rate, line.rate)

    longer = across.resized(200, 50).rate
    np.testing.assert_allclose(longer[:, -20:], across.rate[:, -20:])
    assert longer[:, 80:120].max() == pytest.approx(BLANK)
    assert circle.with_zones([replace(zone, position=160)]).rate.max() == pytest.approx(BLANK)


def test_paint_beyond_the_join_treats_a_zone_as_paint_beside_it_does():
    design = Design.of(EMPTY + BLANK, ends="periodic").with_zones([Zone(2, 10, 8, 5, 0.05)])
    beyond = design.rate.x > 97
    assert not design.repainted(design.rate.where(~beyond, BLANK)).zones
    raised = design.repainted(design.rate + 0.01 * beyond)
    np.testing.assert_allclose(raised.with_zones([]).rate, EMPTY + BLANK + 0.01 * beyond)


def test_distances_go_the_shorter_way_round():
    line = Design.of(EMPTY.assign_coords(x=X + 1000))
    assert line.distance(1005, 1095) == 90
    assert line.with_ends("periodic").distance(np.array([1005, 1050, 1095, 1100]), 1095).tolist() == [10, 45, 0, 5]


def one_zone(position, minute=10):
    return grid(lambda x, t: BLANK + 0.08 * np.exp(-(((x - position) / 8) ** 2) - ((t - minute) / 5) ** 2))


def random_design(seed, ends):
    """An example or a blank, with hard-edged strokes, point origins and a slow zone."""
    rng, examples = np.random.default_rng(seed), kjma.examples
    rate = [examples.two_zones(), examples.frog_embryo(), examples.yeast_like(), EMPTY + BLANK][seed % 4].copy()
    for n, i in rng.integers(55, size=(rng.integers(4), 2)):
        rate[n : n + rng.integers(1, 9), i : i + rng.integers(1, 9)] = rng.choice([0, 1e-2, 1])
    origins = [Origin(*rng.uniform([0, 0.01, 0.5, 0], [100, 3, 1, 20])) for _ in range(rng.integers(3))]
    design = replace(Design.of(rate, ends=ends), v=0.1 * 50 ** rng.random(), origins=tuple(origins))
    return design.with_pace(np.where(abs(rate.x.values - 40) < 6, rng.choice([0.1, 1]), 1.0))


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("seed", range(12))
def test_one_program_never_seems_to_have_a_negative_rate(seed, ends):
    design = random_design(seed, ends)
    other = replace(design, rate=design.rate[:, ::-1].assign_coords(x=design.rate.x), v=1.0)
    for alone in design, design.mixed_with(design), replace(other, share=1.0).mixed_with(design):
        assert alone.apparent_rate.min() >= 0
        np.testing.assert_allclose(alone.apparent_rate, design.program.rate, atol=1e-9)


@pytest.mark.parametrize("v", [0.5, 1.5, 2, 5])
def test_two_cell_types_do(v):
    mixed = Design.of(one_zone(25), v).mixed_with(Design.of(one_zone(75), v))
    assert mixed.apparent_rate.min() < -0.003 * 0.08


@pytest.mark.parametrize("speeds", [(1.5, 1.5), (1.5, 2.5), (2, "slowed")])
def test_the_apparent_rate_is_what_differences_give_on_a_fine_grid(speeds):
    def part(position, v):
        rate = grid(lambda x, t: 0.02 * np.exp(-(((x - position) / 8) ** 2) - ((t - 12) / 4) ** 2), 0.25, 0.125, 80, 25)
        if v == "slowed":
            return Design.of(rate).with_pace(1 - 0.4 * np.exp(-(((rate.x.values - 40) / 10) ** 2)))
        return Design.of(rate, v)

    mixed = replace(part(30, speeds[0]), share=0.4).mixed_with(part(50, speeds[1]))
    differences = kjma.exact_inverse(mixed.program.unreplicated, speeds[0])
    assert abs(differences - mixed.apparent_rate)[2:-2, 2:-2].max() < 0.02 * abs(differences - mixed.program.rate).max()
