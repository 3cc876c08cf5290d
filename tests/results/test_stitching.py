"""Long chromosomes in overlapping windows."""

import numpy as np
import pytest
from assay_cases import PRIOR, V, observed, sampled, true_model, truth

import kjma_widgets as kjma
from kjma_widgets.results import stitching


def in_windows(model, infer, core=200):
    cuts = stitching.cuts(model.data, model.settings, core)
    results = [infer(kjma.Model(cut.window.data, **vars(cut.window.settings(model.settings)))) for cut in cuts]
    return cuts, stitching.stitched(model.data, model.settings, cuts, results)


def fitted(model):
    return model.fit(progress=False)


def joint(program):
    parts = [observed("directions", program), kjma.observe(program, [10, 20], 0.05, 0, resolution=14)]
    return kjma.Model(parts, V, [0.1, 0.05], PRIOR, until=60, gain=[0.7, None])


@pytest.mark.parametrize("make", [lambda program: true_model("repli-seq", observed("repli-seq", program)), joint])
def test_the_seams_agree_with_an_uncut_fit(make):
    model = make(truth(kb=1200, cells=1)[0])
    (cuts, cut), whole = in_windows(model, fitted), fitted(model)
    assert [one.window.ends for one in cuts] == ["closed", "open", "closed"] and cut.converged
    seams = np.concatenate([np.arange(-5, 5) + one.core.start for one in cuts[1:]])
    for name, limit in (("polarity", 0.02), ("mean_time", 0.1)):
        misses = abs(cut.program[name] - whole.program[name]).values
        assert misses[seams].max() < limit and misses.max() < 2 * limit
    for own, other in zip(parts(cut), parts(whole), strict=True):
        assert abs(own - other).max() < 0.05 and own.notnull().all()
    assert np.isnan(cut.log_evidence)


def parts(fit):
    return fit.predicted if isinstance(fit.predicted, tuple) else [fit.predicted]


def test_a_stitched_posterior_has_bands_throughout_and_is_saved_whole(tmp_path):
    program = truth(kb=1200, cells=1)[0]
    model = true_model("mean-time", observed("mean-time", program))
    posterior = in_windows(model, lambda own: sampled(own, draws=60), core=300)[1]
    band = posterior.band("mean_time")
    assert 0.8 < np.mean((band[0] < program.mean_time) & (program.mean_time < band[2])) < 0.98
    posterior.save(tmp_path / "long.nc")
    assert kjma.load(tmp_path / "long.nc").band("mean_time").identical(band)


def test_work_grows_with_the_length_and_no_faster():
    def windows(bins, **options):
        data = kjma.ForkDirections(np.zeros(bins), np.arange(bins) + 0.5, **options)
        settings = kjma.Settings(V, kjma.Noise(0.1), PRIOR, "periodic" if options else "closed", 0, 0, 40)
        return [len(cut.window.data.x) for cut in stitching.cuts(data, settings)]

    assert windows(1500) == [1500] and windows(5000, circular=True) == [5000]
    assert max(windows(160_000)) < 1800 and 160_000 < sum(windows(160_000)) < 1.125 * 160_000
