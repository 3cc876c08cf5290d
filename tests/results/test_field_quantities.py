"""Trep, Twidth, OEM and zones, against closed forms and simulated cells."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import kjma_widgets as kjma

pytestmark = pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")

X, T = np.arange(80) + 0.5, np.arange(0, 80.1, 0.25)


@pytest.mark.parametrize("name, share", [("trep", 0.5), ("t10", 0.1), ("t90", 0.9)])
def test_a_lone_origin_has_exponential_percentiles(name, share):
    program = kjma.forward(kjma.point_origins([30.5], 0.2, x=X, t=T), v=2.0)
    away = abs(X - 30.5) > 1
    assert_allclose(kjma.profile(program, name)[away], (-np.log(1 - share) / 0.2 + abs(X - 30.5) / 2)[away], atol=0.05)
    assert_allclose(kjma.profile(program, "twidth")[away], np.log(3) / 0.2, atol=0.05)


def test_percentiles_are_those_of_cells_and_oem_is_an_origins_efficiency():
    source = kjma.point_origins([15, 60], [0.3, 0.05], x=X, t=T)
    program, cells = kjma.forward(source), kjma.simulate(source, cells=20_000, seed=0, progress=False)
    assert_allclose(kjma.profile(program, "t25"), cells.timing.quantile(0.25, "cell"), atol=0.25)
    oem = kjma.profile(program, "oem")
    assert oem.interp(x=15) == pytest.approx(float(program.efficiency[0]), abs=0.06) and oem.sel(x=45.5) < 0
    with pytest.raises(ValueError, match="trep"):
        kjma.profile(program, "t100")


def test_trep_counts_from_the_release_and_includes_the_spread_of_entry():
    source = kjma.point_origins([15, 60], [0.3, 0.1], x=X, t=T)
    timing = kjma.simulate(source, cells=20_000, seed=0, progress=False).timing.values
    timing = timing + np.random.default_rng(0).normal(20, 4, (len(timing), 1))
    minutes = np.arange(20.0, 56, 5)
    data = kjma.TimeCourse(np.array([(timing > minute).mean(axis=0) for minute in minutes]), minutes, X)
    prior = kjma.Origins([15, 60], rate=0.1, decades=1, duration=50, interaction=0.1)
    model = kjma.Model(data, 2.0, 0.01, prior, start=20, spread=4, until=60)
    posterior = model.sample(40, 1, 0, warmup=40, progress=False)
    low, middle, high = np.quantile(timing, [0.25, 0.5, 0.75], axis=0)
    assert_allclose(kjma.profile(posterior, "trep"), middle, atol=0.4)
    assert_allclose(posterior.band("trep")[1], middle, atol=0.4)
    assert_allclose(posterior.band("twidth")[1], high - low, atol=0.5)


def test_zones_have_the_widths_of_the_truths_peaks(tmp_path, no_figures):
    x, t = np.arange(5, 1500, 10.0), np.arange(0, 400.0, 4)
    shape = sum(np.exp(-((x - centre) ** 2) / (2 * sd**2)) / sd for centre, sd in ((400, 25), (1100, 70)))
    truth = kjma.forward(xr.DataArray(np.outer(np.ones(len(t)), 0.015 * shape + 1e-8), {"t": t, "x": x}, ("t", "x")))
    data = kjma.observe(truth, [10, 20, 40, 70, 100, 150, 200, 260], 0.005, 0)
    prior = kjma.Prior(1e-6, 2, 50, 300)
    result = kjma.invert({"chr1": data}, tmp_path / "out", v=2.0, prior=prior, draws=0, progress=False)
    starts, ends = (result.zones.query(f"kind == '{kind}'") for kind in ("initiation", "termination"))
    profile = truth.initiation_profile
    true = [10_000 * int((half > half.max() / 2).sum()) for half in (profile[:75], profile[75:])]
    assert true[1] > 2 * true[0]
    assert_allclose(starts.end - starts.start, true, rtol=0.3)
    assert_allclose(starts.peak, [400_000, 1_100_000], atol=20_000)
    assert ends.peak.between(650_000, 850_000).any()
    wide = result.origins.query("900_000 < start < 1_200_000")
    assert (wide.end - wide.start).max() > 100_000
    assert len((tmp_path / "out/initiation_zones.bed").read_text().splitlines()) == 3
