import numpy as np
import pytest
from oracles import grid
from scipy.signal import find_peaks

import kjma_widgets as kjma


def zone(place, minute):
    return kjma.forward(grid(lambda x, t: 1e-6 + 0.1 * np.exp(-(((x - place) / 8) ** 2) - ((t - minute) / 5) ** 2)))


def test_two_alleles_give_a_biphasic_timing():
    early, late = zone(50, 10), zone(50, 35)
    density = kjma.mixture([early, late], [3, 1]).timing_density.sel(x=50.5)
    assert len(find_peaks(density, prominence=0.01)[0]) == 2
    assert density.sel(t=slice(20)).integrate("t") == pytest.approx(0.75, abs=0.01)


def test_the_inverse_sees_the_true_rate_less_the_covariance_of_opposed_forks():
    a, b = (kjma.forward(grid(lambda x, t, at=at: 2e-3 * np.exp(-(((x - at) / 15) ** 2)))) for at in (25, 75))
    both = kjma.mixture([a, b])
    s = both.unreplicated
    excess = both.terminations / s - 2 * 2.0 * both.forks_right * both.forks_left / s**2
    apparent = kjma.exact_inverse(s)
    assert abs(apparent - (both.rate - excess))[2:-2, 2:-2].max() < 2e-5
    assert abs(excess).max() > 4e-4


def test_the_inverse_of_early_and_late_cells_needs_negative_rates():
    apparent = kjma.exact_inverse(kjma.mixture([zone(50, 10), zone(50, 35)]).unreplicated)
    assert apparent.sel(t=slice(25)).min() < -0.005


def test_a_fit_of_one_program_matches_the_data_of_a_mixture_but_loses_origins():
    def share_found(program):
        data = kjma.observe(program, range(4, 50, 4), 0.02, seed=0)
        fit = kjma.Model(data, 2.0, 0.02, kjma.Prior(1e-4, 3, 10, 8)).fit(progress=False)
        assert (fit.predicted - data.unreplicated).std() < 0.022
        return float(fit.program.initiation_profile.sum() / program.initiation_profile.sum())

    assert share_found(zone(50, 10)) == pytest.approx(1, abs=0.05)
    assert share_found(kjma.mixture([zone(50, 10), zone(50, 35)])) < 0.8


@pytest.mark.parametrize(
    ("other", "weights", "message"),
    [
        (kjma.examples.two_zones(), None, "list of what kjma.forward returns"),
        (kjma.forward(kjma.examples.frog_embryo()), None, r"programs\[1\] has other values of t"),
        (kjma.forward(kjma.examples.two_zones(), ends="open"), None, "other ends"),
        (zone(50, 10), [1], "weights must be 2 numbers"),
        (zone(50, 10), [2, -1], "zero or above"),
    ],
)
def test_bad_mixtures(other, weights, message):
    with pytest.raises(ValueError, match=message):
        kjma.mixture([zone(50, 10), other], weights)
