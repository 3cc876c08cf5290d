"""v(x) and v(x, t), against the constant case, changes of variable, and an ODE solver."""

import numpy as np
import pytest
from oracles import grid, two_zones, wavy
from scipy.integrate import solve_ivp

import kjma_widgets as kjma

ENDS = ["closed", "open", "periodic", "open-right"]


def drifting(x, t):
    return 1.6 + 0.7 * np.sin(2 * np.pi * x / 100 - t / 15) + t / 100


@pytest.mark.parametrize("ends", ENDS)
def test_an_even_speed_is_the_constant_case(ends):
    rate = grid(wavy)
    constant, found = kjma.forward(rate, 1.7, ends), kjma.forward(rate, np.full(100, 1.7), ends)
    for name, values in constant.items():
        tolerance = 1e-2 if name == "termination_profile" and ends == "periodic" else 1e-3
        np.testing.assert_allclose(found[name], values, atol=tolerance * float(abs(values).max()), err_msg=name)


@pytest.mark.parametrize("ends", ENDS)
def test_a_slow_zone_is_a_longer_stretch_at_full_speed(ends):
    rate = grid(wavy)
    slow = (rate.x.values > 40) & (rate.x.values < 55)
    repeats = np.where(slow, 3, 1)
    stretched = grid(lambda x, t: np.repeat(rate.values / repeats, repeats, axis=1), length=repeats.sum())
    expected = kjma.forward(stretched, 2.0, ends).isel(x=np.cumsum(repeats) - 1 - slow)
    found = kjma.forward(rate, np.where(slow, 2 / 3, 2), ends)
    for name in ("unreplicated", "timing_density", "mean_time", "polarity"):
        np.testing.assert_allclose(found[name], expected[name].values, atol=1e-9, err_msg=name)
    np.testing.assert_allclose(found.forks_left, repeats * expected.forks_left.values, atol=1e-9)
    later = {"t": slice(33, None)}  # Sister forks first meet at 32.5 min, abruptly.
    np.testing.assert_allclose(
        found.terminations.sel(later), repeats * expected.terminations.sel(later).values, atol=2e-6
    )


@pytest.mark.parametrize("ends", ENDS)
def test_cones_match_an_ode_solver(ends):
    rate = grid(wavy, dx=0.5)
    found = kjma.forward(rate, grid(drifting, dx=0.5), ends)

    def inside(x):
        return x % 100 if ends == "periodic" else np.clip(x, 0.25, 99.75)

    def back(t, state):
        low, high = np.clip(state[:2], 0, 100) if ends == "closed" else state[:2]
        low = max(low, 0) if ends == "open-right" else low
        high = min(high, low + 100) if ends == "periodic" else high
        mean = wavy(inside(low + (high - low) * (np.arange(400) + 0.5) / 400), t).mean()
        return drifting(inside(state[0]), t), -drifting(inside(state[1]), t), -(high - low) * mean

    for x, t in [(10.25, 20), (50.25, 35), (88.75, 50)]:
        cone = solve_ivp(back, (t, 0), [x, x, 0], rtol=1e-7, atol=1e-9).y[2, -1]
        assert -np.log(found.unreplicated.sel(x=x, t=t)) == pytest.approx(cone, rel=1e-3)


@pytest.mark.parametrize("ends", ENDS)
def test_fork_densities_are_the_derivatives_of_s_and_forks_are_conserved(ends):
    v = grid(drifting, dx=0.5)
    found = kjma.forward(grid(wavy, dx=0.5), v, ends)
    s, inner = found.unreplicated, {"t": slice(1, -1), "x": slice(1, -1)}
    assert abs(found.timing_density + s.differentiate("t"))[inner].max() < 0.02 * found.timing_density.max()
    assert abs(found.forks_right - found.forks_left - s.differentiate("x"))[inner].max() < 0.02 * found.forks_left.max()
    if ends == "periodic":
        born = (found.initiation_profile - found.termination_profile).sum()
        assert born == pytest.approx(float(found.forks_right[-1].sum()), abs=0.005)
    np.testing.assert_array_equal(found.fork_speed, v)


@pytest.mark.parametrize("speed", [drifting, lambda x, t: drifting(x, 0), lambda x, t: 1 + t / 25])
def test_the_inverse_undoes_forward_only_with_the_right_speed(speed):
    rate, v = grid(two_zones, dx=0.5, dt=0.25), grid(speed, dx=0.5, dt=0.25)
    s = kjma.forward(rate, v, "open").unreplicated

    def miss(v):
        return abs(kjma.exact_inverse(s, v) - rate)[2:-2, 2:-2].max() / rate.max()

    assert miss(v) < 0.02
    assert miss(float(v.mean())) > 0.2


def test_a_labelled_speed_is_interpolated_onto_the_times_of_data():
    v = grid(drifting)
    data = kjma.observe(kjma.forward(grid(two_zones), v), range(0, 51, 2), 0)
    found = kjma.exact_inverse(data, v)
    assert abs(found - grid(two_zones))[1:-1, 2:-2].max() < 0.1 * found.max()


@pytest.mark.parametrize(
    ("v", "message"),
    [
        (np.ones(7), r"v has shape \(7,\)"),
        (np.r_[0, np.ones(99)], "above zero everywhere"),
        (np.r_[np.nan, np.ones(99)], "holds nan"),
        (grid(drifting, length=50), "v covers x = 0.5 to 49.5"),
        (np.full(100, 1e9), "too many to follow"),
    ],
)
def test_bad_speeds(v, message):
    with pytest.raises(ValueError, match=message):
        kjma.forward(grid(wavy), v)


def test_point_origins_refuse_a_speed_that_changes_in_time():
    with pytest.raises(ValueError, match="not in time"):
        kjma.forward(kjma.point_origins([5], 0.1, background=grid(wavy)), grid(drifting))
