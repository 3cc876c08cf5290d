"""Point origins, against the paper's closed forms and against quadrature."""

import numpy as np
import pytest
import xarray as xr
from oracles import grid, wavy
from scipy.integrate import quad

import kjma_widgets as kjma

X, T = np.arange(100) + 0.5, np.arange(121) / 2
POSITIONS, RATES, LICENSING = np.array([71.375, 20.2, 33.9]), np.array([0.1, 0.25, 0.04]), np.array([1, 0.7, 0.9])


def waiting(i, t):
    return 1 - LICENSING[i] + LICENSING[i] * np.exp(-RATES[i] * np.maximum(t, 0))


def distance(a, b, ends):
    return np.minimum(abs(a - b), 100 - abs(a - b)) if ends == "periodic" else abs(a - b)


def program(ends="closed", **options):
    return kjma.forward(kjma.point_origins(POSITIONS, RATES, X, T, LICENSING, **options), v=2.0, ends=ends)


@pytest.mark.parametrize("ends", ["closed", "open", "periodic", "open-right"])
def test_s_is_the_product_and_efficiency_its_integral(ends):
    found = program(ends)
    product = np.prod([waiting(i, T[:, None] - distance(X, p, ends) / 2) for i, p in enumerate(POSITIONS)], axis=0)
    np.testing.assert_allclose(found.unreplicated, product, atol=1e-12)
    for i, here in enumerate(POSITIONS):
        delays = distance(POSITIONS, here, ends) / 2

        def firing(t, i=i, delays=delays):
            others = np.prod([waiting(j, t - delays[j]) for j in range(3) if j != i])
            return LICENSING[i] * RATES[i] * np.exp(-RATES[i] * t) * others

        efficiency = quad(firing, 0, 60, points=delays)[0]
        assert found.efficiency[i] == pytest.approx(efficiency, abs=2e-5)
        assert found.firing_time[i] == pytest.approx(quad(lambda t: t * firing(t), 0, 60)[0] / efficiency, abs=2e-3)
        assert found.competence[i] == pytest.approx(1 - waiting(i, 60))
        left = np.prod([waiting(j, 60 - delays[j]) for j in range(3)])
        assert found.passive[i] == pytest.approx(1 - efficiency - left, abs=2e-5)
    np.testing.assert_array_equal(found.position, POSITIONS)


def test_failure_to_license_cuts_the_rate_off_as_the_footnote_says():
    late = program().origin_rate.isel(origin=1).sel(t=50)
    assert late == pytest.approx(0.25 * 0.7 / 0.3 * np.exp(-0.25 * 50), rel=1e-4)


def test_polarity_jumps_by_twice_the_efficiency():
    x = (np.arange(5000) + 0.5) / 50
    found = kjma.forward(kjma.point_origins(POSITIONS, RATES, x, T, LICENSING))
    after = np.searchsorted(x, POSITIONS)
    np.testing.assert_allclose(
        found.polarity[after].values - found.polarity[after - 1], 2 * found.efficiency, atol=3e-3
    )
    np.testing.assert_allclose(found.polarity.coarsen(x=50).mean()[:-1], 2 * np.diff(found.mean_time[::50]), atol=0.04)


@pytest.mark.parametrize(("rate", "minima"), [(0.02, [30.5]), (0.3, [30.5, 50.5])])
def test_a_weak_origin_makes_no_minimum(rate, minima):
    found = kjma.forward(kjma.point_origins([30.5, 50.5], [0.3, rate], X, T))
    assert X[1:-1][np.diff(np.sign(np.diff(found.mean_time))) > 0].tolist() == minima
    assert found.efficiency[1] > 0.2


@pytest.mark.parametrize("ends", ["closed", "periodic"])
@pytest.mark.parametrize("positions", [[70.5, 20.5, 33.5], [0, 20, 100], [20.5, 20.5, 70.5], [40.5]])
@pytest.mark.parametrize("background", [0, 1])
def test_every_fork_that_starts_also_ends(ends, positions, background):
    rate = background * grid(wavy, dt=0.25, duration=150)
    found = kjma.forward(kjma.point_origins(positions, 0.15, background=rate), ends=ends)
    fired, met = float(found.initiation_profile.sum()), float(found.termination_profile.sum())
    assert fired - met == pytest.approx(float(ends == "closed"), abs=0.01)
    assert found.terminations.integrate("t").sum() == pytest.approx(met, abs=0.04)
    assert found.initiations.integrate("t").sum() == pytest.approx(fired, abs=0.005)
    assert found.timing_density.integrate("t").values == pytest.approx(1, abs=0.04)


def test_a_background_multiplies_s_and_an_origin_is_the_limit_of_a_narrow_zone():
    rate = grid(wavy, dx=0.1, duration=60)
    rising = 0.005 * T[:, None]
    found = kjma.forward(kjma.point_origins([30.05], rising, background=rate))
    alone = kjma.forward(kjma.point_origins([30.05], rising, rate.x, T))
    np.testing.assert_allclose(found.unreplicated, alone.unreplicated * kjma.forward(rate).unreplicated, atol=1e-12)
    narrow = kjma.forward(found.rate)
    for name, tolerance in [("unreplicated", 1e-3), ("polarity", 1e-3), ("termination_profile", 1e-4)]:
        np.testing.assert_allclose(found[name][..., 301:], narrow[name][..., 301:], atol=tolerance)
    np.testing.assert_allclose(found.initiation_profile, narrow.initiation_profile, rtol=2e-3)


def test_a_slow_zone_delays_an_origins_forks_by_the_time_lost():
    v = np.where((X > 40) & (X < 50), 0.5, 2.0)
    found = kjma.forward(kjma.point_origins([30.2], 0.2, X, T), v=v)
    np.testing.assert_allclose(found.unreplicated.sel(x=60.5), np.exp(-0.2 * (T - 20.3 / 2 - 20).clip(0)))


def test_no_origins_and_silent_origins_copy_nothing():
    for positions in ([], [10.0]):
        found = kjma.forward(kjma.point_origins(positions, 0, X, T), ends="periodic")
        assert (found.unreplicated == 1).all() and not found.polarity.any() and not found.efficiency.any()


def test_labelled_rates_may_come_in_either_order():
    rates = xr.DataArray(np.outer(RATES, T), {"t": T}, ("origin", "t"))
    np.testing.assert_array_equal(kjma.point_origins(POSITIONS, rates, X, T).origin_rate, rates.T)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"positions": [1, 2, 20200]}, "within the bins, 0 to 100 kb, but one is 20200"),
        ({"rates": [1, 2]}, r"rates has shape \(2,\)"),
        ({"rates": -1}, "rates must lie between"),
        ({"rates": np.nan}, "holds nan"),
        ({"licensing": 70}, "licensing must lie between 0 and 1"),
        ({"t": None}, "Give the grid"),
        ({"background": grid(wavy)}, "t differs"),
    ],
)
def test_bad_origins(changes, message):
    with pytest.raises(ValueError, match=message):
        kjma.point_origins(**{"positions": POSITIONS, "rates": RATES, "x": X, "t": T} | changes)
