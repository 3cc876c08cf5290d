"""Fork barriers, against cells that are followed one by one; and what a program remembers."""

import numpy as np
import pytest
import xarray as xr

import kjma_widgets as kjma

X, T = np.arange(120) + 0.5, np.linspace(0, 150, 601)
PLACES, RATES = np.array([15.2, 50.2, 80.2, 105.2]), np.array([0.2, 0.06, 0.03, 0.1])
SOURCE = kjma.point_origins(PLACES, RATES, x=X, t=T)


def arrivals(barriers, at, cells=40_000):
    """[cell, origin, place]: when each origin's fork would get there."""
    fired = np.random.default_rng(0).exponential(1 / RATES, (cells, len(RATES)))
    travel = np.abs(at - PLACES[:, None]) / 2
    for place, way in barriers.items():
        travel[(way != "left") & (PLACES[:, None] < place) & (at > place)] = np.inf
        travel[(way != "right") & (PLACES[:, None] > place) & (at < place)] = np.inf
    return fired[..., None] + travel


@pytest.mark.parametrize("barriers", [{30: "right"}, {65: "left"}, {30: "both", 60: "right", 95: "left"}])
def test_barriers_give_what_single_cells_do(barriers):
    program, times = kjma.forward(SOURCE, 2.0, barriers=barriers), arrivals(barriers, X)
    np.testing.assert_allclose(program.mean_time, times.min(axis=1).mean(axis=0), atol=0.35)
    np.testing.assert_allclose(program.polarity, np.sign(X - PLACES[times.argmin(axis=1)]).mean(axis=0), atol=0.02)
    fires = arrivals(barriers, PLACES).argmin(axis=1) == np.arange(4)
    np.testing.assert_allclose(program.efficiency, fires.mean(axis=0), atol=0.015)
    # On a line, each cell has one termination fewer than it has initiations.
    assert float(program.termination_profile.sum()) == pytest.approx(fires.sum(axis=1).mean() - 1, abs=0.04)


def test_a_program_and_its_rate_remember_the_speed_the_ends_and_the_barriers(tmp_path):
    rate = 10 * kjma.examples.two_zones()
    speeds = np.linspace(2.5, 4, 100)
    for given in ({"v": 3.1, "ends": "periodic"}, {"v": speeds}, {"v": 3.1, "barriers": {40: "right"}}):
        program = kjma.forward(rate, **given)
        program.to_netcdf(tmp_path / "program.nc", engine="h5netcdf")
        for again in program, program.rate, xr.load_dataset(tmp_path / "program.nc").rate:
            xr.testing.assert_allclose(kjma.forward(again).mean_time, program.mean_time)
    assert not kjma.forward(program, barriers={}).mean_time.equals(program.mean_time)
    assert kjma.forward(kjma.forward(rate, ends="periodic").rate[:, :50]).ends == "closed"
    plain = kjma.forward(rate, 3.1)
    assert kjma.forward(plain.rate, 2).v == 2
    assert kjma.simulate(plain.rate, seed=0).timing.equals(kjma.simulate(rate, 3.1, seed=0).timing)
    assert kjma.joint_unreplicated(plain.rate, [(50, 20)]) == kjma.joint_unreplicated(rate, [(50, 20)], 3.1)
    xr.testing.assert_equal(kjma.exact_inverse(plain.unreplicated), kjma.exact_inverse(plain.unreplicated, 3.1))
    with pytest.raises(ValueError, match="fork speed varies"):
        kjma.forward(kjma.forward(rate, speeds).rate[:, :50])


def test_barriers_are_never_ignored():
    for given, message in [
        ({"barriers": [30]}, "where and which forks"),
        ({"barriers": {30_000: "left"}}, "Is it in kb"),
        ({"barriers": {30: "up"}}, "one of 'right'"),
        ({"barriers": {30: "left"}, "ends": "periodic"}, "linear chromosome"),
    ]:
        with pytest.raises(ValueError, match=message):
            kjma.forward(SOURCE, **given)
    barred = kjma.forward(SOURCE, barriers={30: "right"})
    for call in kjma.simulate, lambda one: kjma.timing_correlation(one.rate, 50), kjma.RateEditor:
        with pytest.raises(ValueError, match="cannot follow the barriers"):
            call(barred)
