import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from oracles import grid, quadrature, two_zones, wavy

import kjma_widgets as kjma

ENDS = ["closed", "periodic", "open", "open-right"]


def errors(function, v, ends, stride=(9, 7), **steps):
    """Each map's largest miss against quadrature, over a spread of points that includes both ends."""
    program = kjma.forward(grid(function, **steps), v=v, ends=ends)
    part = program.isel(t=slice(1, None, stride[0]), x=[*range(0, program.sizes["x"], stride[1]), -1])
    exact = [[quadrature(function, x, t, v, ends, steps.get("dx", 1)) for x in part.x.values] for t in part.t.values]
    misses = {name: np.abs(part[name] - [[p[name] for p in row] for row in exact]).max() for name in exact[0][0]}
    return {name: float(miss / program[name].max()) for name, miss in misses.items()}


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("v", [0.3, 1.37, 2.0, 5.5])
@pytest.mark.parametrize("function", [two_zones, wavy])
def test_matches_quadrature_over_the_cone(function, v, ends):
    found = errors(function, v, ends)
    assert found.pop("unreplicated") < 0.002
    assert max(found.values()) < 0.02


@pytest.mark.parametrize(("dx", "dt"), [(100 / 99, 0.1), (0.25, 1.0), (100 / 67, 0.37)])
@pytest.mark.parametrize("ends", ENDS)
def test_steps_need_not_match_the_speed(dx, dt, ends):
    assert errors(wavy, 1.7, ends, stride=(round(5 / dt), round(9 / dx)), dx=dx, dt=dt)["unreplicated"] < 2e-4


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("v", [1.37, 2.0])
def test_second_order(v, ends):
    coarse = errors(two_zones, v, ends, stride=(2, 2), dx=2, dt=1)
    fine = errors(two_zones, v, ends, stride=(7, 7), dx=0.5, dt=0.25)
    for name in coarse:
        assert coarse[name] / fine[name] > 10, name  # First order would give 4.


@pytest.mark.parametrize("v", [1e-3, 0.7, 2.0, 40.0])
def test_constant_rate_closed_form(v):
    rate = 0.01 / v
    program = kjma.forward(grid(lambda x, t: rate), v=v, ends="open").isel(x=[0, 40, -1])
    t = program.t.values[:, None] * np.ones(3)
    s = np.exp(-v * rate * t**2)
    np.testing.assert_allclose(program.unreplicated, s, atol=1e-10)
    np.testing.assert_allclose(program.forks_left, rate * t * s, atol=1e-10)
    np.testing.assert_allclose(program.terminations, 2 * v * (rate * t) ** 2 * s, atol=1e-10)
    np.testing.assert_allclose(program.mean_time, np.sqrt(np.pi / (4 * v * rate)), rtol=1e-6)
    np.testing.assert_allclose(program.termination_profile, np.sqrt(np.pi * rate / (4 * v)), rtol=1e-6)


@pytest.mark.parametrize("bins", [2, 3, 10, 11])
def test_a_cone_covers_a_small_circle_only_once(bins):
    program = kjma.forward(grid(lambda x, t: 0.02 / bins, length=bins, duration=600), v=1.5, ends="periodic")
    late = program.sel(t=slice(10, None)).isel(x=0)
    np.testing.assert_allclose(late.unreplicated, np.exp(-0.02 * (late.t - bins / 6)), rtol=1e-9)
    assert float(program.termination_profile.sum()) == pytest.approx(float(program.initiation_profile.sum()), rel=2e-3)


@pytest.fixture(scope="module", params=[(two_zones, "closed"), (two_zones, "open"), (wavy, "periodic")])
def fine(request):
    function, ends = request.param
    return kjma.forward(grid(function, dx=0.25, dt=0.1), v=1.7, ends=ends)


def agree(a, b):
    """To 1% of the peak, away from the edges and from the time at which cones first close round the circle."""
    miss = abs(a - b).isel(x=slice(2, -2))
    if "t" in miss.dims:
        miss = miss.isel(t=slice(2, -2)).where(abs(miss.t - 50 / 1.7) > 0.35)
    assert miss.max() < 0.01 * abs(b).max()


def test_the_six_derivative_identities(fine):
    p, v = fine, fine.attrs["v"]
    s_t, s_x = p.unreplicated.differentiate("t"), p.unreplicated.differentiate("x")
    agree(v * (p.forks_right + p.forks_left), -s_t)
    agree(p.forks_right - p.forks_left, s_x)
    agree(p.forks_right, -(s_t / v - s_x) / 2)
    agree(p.forks_left, -(s_t / v + s_x) / 2)
    agree(p.initiations - p.terminations, -v / 2 * (s_t.differentiate("t") / v**2 - s_x.differentiate("x")))
    agree(p.polarity, v * p.mean_time.differentiate("x"))
    agree(p.timing_density, -s_t)


@pytest.mark.parametrize("ends", ENDS)
def test_profile_identity_once_replication_is_complete(ends):
    p = kjma.forward(grid(two_zones, dx=0.25, dt=0.1, duration=80), v=1.7, ends=ends)
    agree(p.initiation_profile - p.termination_profile, p.polarity.differentiate("x") / 2)
    agree(p.initiation_profile - p.termination_profile, 1.7 / 2 * p.mean_time.differentiate("x").differentiate("x"))


@pytest.mark.parametrize(("name", "sign"), [("forks_right", 1), ("forks_left", -1)])
def test_fork_rate_equations(fine, name, sign):
    p, v = fine, fine.attrs["v"]
    transport = p[name].differentiate("t") + sign * v * p[name].differentiate("x")
    agree(transport, p.initiations - p.terminations)
    if p.attrs["ends"] != "periodic":
        agree(transport, p.rate * p.unreplicated - 2 * v * p.forks_right * p.forks_left / p.unreplicated)


def test_smooth_in_the_speed():
    rate = kjma.examples.two_zones()
    s = np.array([kjma.forward(rate, v=v).unreplicated.values[::10, ::10] for v in np.linspace(1.9, 2.1, 21)])
    assert np.abs(np.diff(s, 2, axis=0)).max() < 0.03 * np.abs(np.diff(s, axis=0)).max()


@given(
    seed=st.integers(0, 1000),
    shape=st.tuples(st.integers(2, 30), st.integers(2, 30)),
    v=st.floats(0.01, 50),
    ends=st.sampled_from(ENDS),
)
def test_any_rough_rate_gives_a_physical_and_symmetric_program(seed, shape, v, ends):
    values = 10 ** np.random.default_rng(seed).normal(-4, 2, shape)
    rate = xr.DataArray(values, {"t": np.arange(shape[0]) * 0.7, "x": np.arange(shape[1]) + 0.5}, ("t", "x"))
    program = kjma.forward(rate, v, ends)
    assert (program.drop_vars("polarity").to_dataarray() >= 0).all()
    assert (program.unreplicated.diff("t") <= 1e-12).all()
    assert (abs(program.polarity) <= 1).all()
    mirrored = kjma.forward(rate.copy(data=values[:, ::-1]), v, ends)
    if ends != "open-right":
        np.testing.assert_allclose(mirrored.forks_left[:, ::-1], program.forks_right, atol=1e-9)
    if ends == "periodic":
        turned = kjma.forward(rate.roll(x=1), v, ends)
        np.testing.assert_allclose(turned.unreplicated, program.unreplicated.roll(x=1), atol=1e-9)


def test_labels_and_dimension_order():
    rate = kjma.examples.two_zones()
    program = kjma.forward(rate.T)
    xr.testing.assert_equal(program.rate, rate)
    assert len(program.data_vars) == 11
    assert all(variable.attrs["units"] and variable.attrs["long_name"] for variable in program.variables.values())


@pytest.mark.parametrize("name", ["frog_embryo", "two_zones", "yeast_like"])
def test_examples_finish_replicating(name):
    rate = getattr(kjma.examples, name)()
    assert kjma.forward(rate, v=rate.attrs["v"]).unreplicated[-1].max() < 0.02


def test_two_zones_has_the_baseline_shape():
    np.testing.assert_allclose(kjma.examples.two_zones(), grid(two_zones))


@pytest.mark.parametrize(
    ("spoil", "options", "message"),
    [
        (lambda r: -r, {}, "negative .* t = 0 min, x = 0.5 kb"),
        (lambda r: r.where(r.x != 7.5), {}, "NaN at t = 0 min, x = 7.5 kb"),
        (lambda r: r * np.inf, {}, "too large"),
        (lambda r: r.values, {}, "DataArray"),
        (lambda r: r.drop_vars("x"), {}, "coordinates"),
        (lambda r: r[1:], {}, "start at 0"),
        (lambda r: r[[0, 1, 5]], {}, "rate.t must rise in even steps"),
        (lambda r: r[:, ::-1], {}, "rate.x must rise"),
        (lambda r: r[:1], {}, "at least 2"),
        (lambda r: r, {"v": 0}, "v must be"),
        (lambda r: r, {"v": np.nan}, "v must be"),
        (lambda r: r, {"v": "2"}, "v must be"),
        (lambda r: r, {"v": 1e12}, "kb/min"),
        (lambda r: r, {"ends": "circular"}, "'periodic'"),
    ],
)
def test_silly_input(spoil, options, message):
    with pytest.raises(ValueError, match=message):
        kjma.forward(spoil(kjma.examples.two_zones()), **options)


def test_a_grid_too_large_is_refused_before_it_is_copied():
    steps = np.arange(1e6)
    rate = xr.DataArray(np.broadcast_to(1e-4, (len(steps),) * 2), {"t": steps, "x": steps}, ("t", "x"))
    with pytest.raises(ValueError, match="GB of memory"):
        kjma.forward(rate)
