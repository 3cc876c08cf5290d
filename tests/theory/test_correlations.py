"""Correlations between loci, against brute force, closed forms and simulated cells."""

from functools import cache
from itertools import product

import numpy as np
import pytest
from oracles import grid, two_zones, wavy
from scipy import stats

import kjma_widgets as kjma

ENDS = ["closed", "periodic", "open", "open-right"]
CELLS = 40_000
ZONES, WAVY = grid(two_zones), grid(wavy)
POSITIONS, RATES, LICENSING = np.array([71.3, 20.2, 33.9]), np.array([0.05, 0.1, 0.04]), np.array([1, 0.7, 0.9])
ORIGINS = kjma.point_origins(POSITIONS, RATES, licensing=LICENSING, background=WAVY)
SLOW_ZONE = 2.0 - 1.3 * np.exp(-(((WAVY.x.values - 45) / 12) ** 2))
PROGRAMS = {"zones": (ZONES, 2.0), "wavy": (3 * WAVY, 2.0), "origins and slow zone": (ORIGINS, SLOW_ZONE)}


@cache
def simulated(name, ends):
    return kjma.simulate(*PROGRAMS[name], CELLS, 0, ends, progress=False)


def brute_force(points, speeds, ends):
    """s for ORIGINS, from the height of the cones' union above each of many places."""
    step = 0.02
    x = np.arange(-150, 250, step) + step / 2
    bins = (x % 100 if ends == "periodic" else x.clip(0, 99.5)).astype(int)
    y = np.cumsum(step / speeds[bins]) - step / speeds[bins] / 2
    laps = [-100, 0, 100] if ends == "periodic" else [0]
    top = np.max([t - abs(y - np.interp(at + lap, x, y)) for at, t in points for lap in laps], axis=0).clip(0)
    fires = (ends == "open") | (x > 0) & ((ends == "open-right") | (x < 100))
    area = top * wavy(bins + 0.5, top / 2) * fires  # The rate is linear in time.
    return np.exp(-step * area.sum()) * np.prod(1 + LICENSING * np.expm1(-RATES * np.interp(POSITIONS, x, top)))


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("speeds", [np.full(100, 2.0), SLOW_ZONE], ids=["steady", "slow zone"])
def test_the_n_point_fraction_against_brute_force(speeds, ends):
    rng = np.random.default_rng(0)
    special = [[(0, 50)], [(0, 20), (100, 20)], [(20.2, 9), (20.2, 9)], [(20.2, 9), (33.9, 9), (21, 0)], [(70.2, 40)]]
    drawn = [rng.random((n, 2)) * [100, last] for n in (1, 2, 2, 3, 4, 8) for last in (10, 25, 50)]
    for points in special + drawn:
        found = kjma.joint_unreplicated(ORIGINS, points, speeds, ends)
        assert found == pytest.approx(brute_force(points, speeds, ends), rel=1e-3), points


@pytest.mark.parametrize(("name", "ends"), list(product(PROGRAMS, ENDS)))
def test_the_n_point_fraction_against_cells_and_forward(name, ends):
    (rate, v), timing = PROGRAMS[name], simulated(name, ends).timing
    for points in ([(25.5, 15), (35.5, 16)], [(2.5, 14), (95.5, 15)], [(10.5, 12), (22.5, 10), (60.5, 18)]):
        s = kjma.joint_unreplicated(rate, points, v, ends)
        seen = np.all([timing.sel(x=x) > t for x, t in points], axis=0).mean()
        assert seen == pytest.approx(s, abs=4 * np.sqrt(s * (1 - s) / CELLS))
    alone = kjma.forward(rate, v, ends).unreplicated.sel(x=40.5, t=20).item()
    assert kjma.joint_unreplicated(rate, [(40.5, 20)], v, ends) == pytest.approx(alone, rel=1e-4)


def test_two_points_are_correlated_by_their_common_cone():
    """At a uniform rate the common cone is a triangle, of area v h²."""
    rate, a = grid(lambda x, t: 2e-3), (40, 10)
    for b, height in (((50, 12), 8.5), ((42, 4), 4), ((70, 5), 0), ((90, 3), 0)):
        for joint in (kjma.joint_unreplicated, kjma.joint_initiations)[: 1 if b == (42, 4) else 2]:
            ratio = joint(rate, [a, b]) / (joint(rate, [a]) * joint(rate, [b]))
            assert ratio == pytest.approx(np.exp(2e-3 * 2 * height**2), rel=1e-12)


def pairs_per_cell(cells, first, second):
    """The mean number of pairs of initiations in two boxes of (x, x, t, t), and the product of the boxes' means."""
    events = cells.initiations
    counts = [
        np.bincount(events.cell[events.x.between(*box[:2]) & events.t.between(*box[2:])], minlength=len(cells))
        for box in (first, second)
    ]
    return (counts[0] * counts[1]).mean(), counts[0].mean() * counts[1].mean()


@pytest.mark.parametrize("ends", ENDS)
def test_the_joint_initiation_density_against_cells(ends):
    boxes = (10, 25, 22, 28), (37, 52, 22, 28)
    nodes = (1 + np.array([-1, 1]) / np.sqrt(3)) / 2
    places = [list(product(x0 + (x1 - x0) * nodes, t0 + (t1 - t0) * nodes)) for x0, x1, t0, t1 in boxes]
    expected = 90**2 * np.mean([kjma.joint_initiations(3 * WAVY, pair, ends=ends) for pair in product(*places)])
    cells = kjma.simulate(3 * WAVY, cells=10 * CELLS, seed=0, ends=ends, progress=False)
    (seen, if_uncorrelated), error = pairs_per_cell(cells, *boxes), np.sqrt(expected / len(cells))
    assert abs(seen - expected) < 4 * error < seen - if_uncorrelated


def test_the_joint_initiation_density_of_point_origins_against_cells():
    nodes = 3 + 6 * (np.arange(6) + 0.5) / 6
    pairs = [[(20.2, a), (33.9, b)] for a, b in product(nodes, nodes)]
    expected = 6**2 * np.mean([kjma.joint_initiations(ORIGINS, pair, SLOW_ZONE) for pair in pairs])
    seen = pairs_per_cell(simulated("origins and slow zone", "closed"), *[(x, x, 3, 9) for x in (20.2, 33.9)])
    assert seen[0] == pytest.approx(expected, abs=4 * np.sqrt(expected / CELLS))


def test_one_point_gives_the_initiation_density():
    density = kjma.forward(ZONES).initiations.sel(x=25.5, t=15).item()
    assert kjma.joint_initiations(ZONES, [(25.5, 15)]) == pytest.approx(density, rel=1e-9)


@pytest.mark.parametrize(
    ("points", "ends", "possible"),
    [
        ([(20, 15), (30, 19.9)], "closed", True),
        ([(20, 15), (30, 20)], "closed", False),
        ([(20, 15), (30, 20.1)], "closed", False),
        ([(30, 15), (20, 20.1)], "open", False),
        ([(20, 15), (20, 15)], "closed", False),
        ([(80, 16), (20, 15), (50, 14), (52, 16)], "closed", False),
        ([(2, 15), (98, 20)], "closed", True),
        ([(2, 15), (98, 20)], "periodic", False),
        ([(2, 20), (98, 15)], "periodic", False),
        ([(2, 15), (98, 16)], "periodic", True),
    ],
)
def test_no_origin_fires_inside_the_cone_of_another(points, ends, possible):
    density = kjma.joint_initiations(WAVY, points, ends=ends)
    assert density > 0 if possible else density == 0


@pytest.mark.parametrize(("name", "ends"), list(product(PROGRAMS, ENDS)))
def test_joint_timing_against_cells(name, ends):
    (rate, v), timing = PROGRAMS[name], simulated(name, ends).timing
    edges = np.r_[0, np.arange(0.25, 50, 0.5), 50]
    for x1, x2 in ((25.5, 40.5), (90.5, 5.5), (60.5, 60.5)):
        joint = kjma.joint_timing(rate, x1, x2, v, ends)
        seen = np.histogram2d(timing.sel(x=x1), timing.sel(x=x2), (edges, edges))[0]
        expected = CELLS * joint.values
        busy = expected > 5
        chi2 = ((seen - expected)[busy] ** 2 / expected[busy]).sum()
        assert joint.dims == ("t1", "t2") and chi2 < busy.sum() + 4 * np.sqrt(2.2 * busy.sum())
        assert seen[~busy].sum() == pytest.approx(expected[~busy].sum(), abs=4 * np.sqrt(expected[~busy].sum() + 1))


def test_joint_timing_has_the_timing_density_as_its_margin_and_no_weight_beyond_a_fork():
    joint, program = kjma.joint_timing(10 * WAVY, 30.5, 40.5), kjma.forward(10 * WAVY)
    np.testing.assert_allclose(joint.sum("t2")[1:] / 0.5, program.timing_density.sel(x=30.5)[1:], atol=1e-4)
    assert joint.where(abs(joint.t1 - joint.t2) > 5.5).sum() < 1e-11


@pytest.mark.parametrize(("name", "ends"), list(product(PROGRAMS, ENDS)))
def test_the_timing_correlation_against_cells(name, ends):
    (rate, v), timing = PROGRAMS[name], simulated(name, ends).timing
    found = kjma.timing_correlation(rate, 10.5, v, ends)
    scores = stats.zscore(timing.values.clip(max=50))
    np.testing.assert_allclose(found, (scores * scores[:, [10]]).mean(axis=0), atol=0.018)
    assert found.sel(x=10.5) == pytest.approx(1)


@pytest.mark.parametrize("rate", [0.002, 0.05])
def test_the_timing_correlation_against_the_double_integral(rate):
    """At a uniform rate, s = exp(−I v t²), and the common cone is a triangle."""
    t = (np.arange(600) + 0.5) / 600 * min(50, 4 / np.sqrt(rate))
    s = np.exp(-rate * 2 * t**2)

    def covariance(kb):
        height = np.minimum(np.minimum.outer(t, t), (t[:, None] + t - kb / 2).clip(0) / 2)
        return s @ np.expm1(rate * 2 * height**2) @ s

    found = kjma.timing_correlation(grid(lambda x, t: rate), 20.5, ends="open")
    for kb in (1, 3, 10, 30, 60):
        assert found.sel(x=20.5 + kb) == pytest.approx(covariance(kb) / covariance(0), abs=0.002)


@pytest.mark.parametrize("ends", ENDS)
def test_the_correlation_ends_where_the_last_cones_part(ends):
    rate, reach = grid(lambda x, t: 0.01, duration=8), 2 * 2.0 * 8
    found = kjma.timing_correlation(rate, 20.5, ends=ends)
    apart = abs(found.x - 20.5)
    apart = np.minimum(apart, 100 - apart) if ends == "periodic" else apart
    np.testing.assert_array_equal(found > 0, apart < reach)
    edge = [(20.5, 8), (20.5 + reach, 8)]
    both, *each = (kjma.joint_unreplicated(rate, points, ends=ends) for points in (edge, edge[:1], edge[1:]))
    assert both == pytest.approx(np.prod(each), rel=1e-12)


@pytest.mark.parametrize("level", [0.0, 1e-30, 1e6, 1e90])
def test_extreme_rates_give_probabilities(level):
    rate = grid(lambda x, t: level, dx=10)
    s = kjma.joint_unreplicated(rate, [(20, 10), (30, 12)])
    joint, correlation = kjma.joint_timing(rate, 20, 30), kjma.timing_correlation(rate, 25)
    assert s == (level < 1) and joint.sum() == pytest.approx(1 - s)
    assert ((correlation >= 0) & (correlation <= 1)).all()


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (kjma.joint_unreplicated, [[]], "points must be a list"),
        (kjma.joint_unreplicated, [(25, 15)], "points must be a list"),
        (kjma.joint_unreplicated, [[(25, np.nan)]], "points must be a list of finite"),
        (kjma.joint_unreplicated, [[(25, 15), (3,)]], "points must hold real numbers"),
        (kjma.joint_unreplicated, [[(25, 51)]], "points must lie within the rate's times"),
        (kjma.joint_initiations, [[(25, -1)]], "points must lie within the rate's times"),
        (kjma.joint_initiations, [[(25_000, 15)]], "points must lie within the bins.*kb"),
        (kjma.joint_initiations, [[(25, 15)], -2], "v must be"),
        (kjma.joint_timing, [25, 101], "x2 must lie within the bins"),
        (kjma.joint_timing, [[25, 30], 40], "x1 must be a finite number"),
        (kjma.timing_correlation, [-1], "x must lie within the bins"),
        (kjma.timing_correlation, [25, 1 + ZONES.t], "not in time"),
        (kjma.timing_correlation, [25, 2, "round"], "ends must be one of"),
    ],
)
def test_bad_arguments_are_named(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(ZONES, *arguments)


def test_a_joint_distribution_too_large_for_memory_is_refused_with_its_size():
    with pytest.raises(ValueError, match=r"500,001 times.* GB.*wider time steps"):
        kjma.joint_timing(grid(lambda x, t: 1e-3, dx=50, dt=1e-4), 20, 30)
