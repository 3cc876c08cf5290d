"""The exact inverse and the curve fit."""

import numpy as np
import pytest
from oracles import grid, two_zones, wavy
from problems import miss, model, paper
from studies import TIMES

import kjma_widgets as kjma


@pytest.mark.parametrize(("function", "ends"), [(two_zones, "closed"), (two_zones, "open"), (wavy, "open")])
@pytest.mark.parametrize(("v", "dt"), [(2.0, 0.5), (1.37, 0.5), (0.8, 0.2), (3.1, 0.5)])
def test_exact_inverse_recovers_a_smooth_rate(function, ends, v, dt):
    rate = grid(function, dt=dt)
    found = kjma.exact_inverse(kjma.forward(rate, v, ends).unreplicated, v)
    assert found.dims == rate.dims and abs(found - rate)[2:-2, 2:-2].max(skipna=False) < 0.02 * rate.max()


def test_exact_inverse_of_the_closed_form_at_uneven_and_repeated_times():
    times = np.array([9, 1, 2.5, 7, 7, 15])
    data = kjma.TimeCourse(np.exp(-2 * 0.003 * times[:, None] ** 2) * np.ones(5), times, np.arange(5))
    np.testing.assert_allclose(kjma.exact_inverse(data, v=2), 0.003)


def test_noise_gives_negative_rates_and_smoothing_tames_them():
    rate, data = kjma.examples.two_zones(), paper()[0].unreplicated
    raw, smooth = kjma.exact_inverse(data), kjma.exact_inverse(data, smooth_kb=4, smooth_minutes=1)
    assert (raw < 0).sum() > 0.3 * raw.count() and raw.min() < -rate.max()
    assert raw.isnull().values[data.values <= 0].all()
    early = {"t": slice(10, 20)}
    assert (smooth - rate).sel(early).std() < 0.1 * (raw - rate).sel(early).std()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: kjma.exact_inverse(s.values), "DataArray"),
        (lambda s: kjma.exact_inverse(s[:2]), "at least 3"),
        (lambda s: kjma.exact_inverse(s, v=0), "v must be"),
        (lambda s: kjma.exact_inverse(s, smooth_kb=-1), "smooth_kb must be"),
        (lambda s: kjma.Zones(0), "count must be"),
        (lambda s: model(prior=kjma.Zones(10**6)), "GB of memory"),
        (lambda s: kjma.scan(model(prior=kjma.Zones(2)), length=[5]), "must be one of"),
    ],
)
def test_silly_input(call, message):
    with pytest.raises(ValueError, match=message):
        call(paper()[0].unreplicated)


ZONES = np.array([[30, 12, 0.02, 3, 5], [95, 25, 0.04, 6, 4], [160, 15, 0.01, 4, 8]])


@pytest.fixture(scope="module")
def three_zones():
    def rate(x, t):
        return sum(peak * np.exp(-(((x - x0) / w) ** 2 + ((t - t0) / d) ** 2) / 2) for x0, t0, peak, w, d in ZONES)

    truth = kjma.forward(grid(rate, length=200))
    return truth, kjma.observe(truth, TIMES, 0.02, seed=0)


def test_curve_fit_recovers_its_zones_and_their_number(three_zones):
    fits = {count: model(three_zones[1], noise=0.02, prior=kjma.Zones(count)).fit(progress=False) for count in (2, 3)}
    np.testing.assert_allclose(fits[3].zones.position, ZONES[:, 0], atol=0.5)
    np.testing.assert_allclose(fits[3].zones[["time", "rate", "width", "duration"]], ZONES[:, 1:], rtol=0.3)
    assert fits[3].log_evidence > fits[2].log_evidence + 100


@pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")
def test_curve_fit_has_bands(three_zones):
    truth, data = three_zones
    band = model(data, noise=0.02, prior=kjma.Zones(3)).sample(100, 1, 0, warmup=80, progress=False).band("mean_time")
    assert ((band[0] < truth.mean_time) & (truth.mean_time < band[2])).mean() > 0.8 and (band[2] - band[0]).max() < 0.4


@pytest.mark.parametrize("seed", range(3))
def test_curve_fit_of_the_papers_problem_chooses_its_own_speed(seed):
    data, exact = paper(seed)
    fit = kjma.Model(data, prior=kjma.Zones(2)).fit(progress=False)
    assert miss(fit, exact) < 0.012 and fit.settings.v == pytest.approx(2, abs=0.21)
