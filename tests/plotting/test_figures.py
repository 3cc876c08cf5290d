from dataclasses import replace

import numpy as np
import pytest
from problems import model, paper

import kjma_widgets as kjma

TRUTH = kjma.forward(kjma.examples.two_zones())


@pytest.fixture(scope="module")
def posterior():
    with pytest.warns(kjma.InferenceWarning):
        return model().sample(20, seed=0, warmup=40, progress=False)


def panel(figure, title):
    assert figure._repr_png_().startswith(b"\x89PNG")
    return next(axes for axes in figure.axes if axes.get_title().startswith(title))


def test_a_program():
    figure = kjma.plot(TRUTH)
    np.testing.assert_array_equal(panel(figure, "termination density").images[0].get_array(), TRUTH.terminations)
    np.testing.assert_array_equal(panel(figure, "fork polarity").lines[0].get_ydata(), TRUTH.polarity)
    assert f"{float(TRUTH.initiation_profile.sum()):.3g} origins fire per cell" in TRUTH.attrs["summary"]


def test_a_program_in_which_nothing_fires():
    program = kjma.forward(0 * kjma.examples.two_zones())
    assert not panel(kjma.plot(program), "fork polarity").lines[0].get_ydata().any()
    assert "Half" not in program.attrs["summary"]


def test_data_and_a_fit_over_the_truth():
    data, fit = paper()[0], model().fit()
    dots, curve = panel(kjma.plot(data, TRUTH), "Time course").lines[:: len(data.times)]
    np.testing.assert_allclose(
        [dots.get_ydata(), curve.get_ydata()], [data.unreplicated[0], TRUTH.unreplicated.sel(t=10)]
    )
    lines = panel(fit.plot(TRUTH), "fork polarity").lines
    np.testing.assert_array_equal([line.get_ydata() for line in lines], [fit.program.polarity, TRUTH.polarity])


def test_a_posterior_shows_ten_draws_its_band_and_its_warning(posterior):
    figure = posterior.plot(TRUTH)
    axes, band = panel(figure, "fork polarity"), posterior.band("polarity")
    assert len(axes.lines) == 11 and "posterior.warnings" in figure.get_suptitle()
    assert set(axes.collections[0].get_paths()[0].vertices[:, 1]) == set(band[::2].values.ravel())


def test_the_truth_is_left_off_samples_that_it_does_not_reach():
    data = kjma.observe(TRUTH, [10, 30], 0.02, seed=0)
    reached, beyond = panel(kjma.plot(data, TRUTH.sel(t=slice(20))), "Time course").lines[2:]
    assert np.isfinite(reached.get_ydata()).all() and np.isnan(beyond.get_ydata()).all()


def test_summaries_show_hyperparameters_and_keep_text_as_text(posterior):
    html = replace(posterior, flags=(kjma.Flag("other", {"text": "<script>"}),))._repr_html_()
    assert all(part in html for part in ("&lt;script&gt;", "v = 2 kb/min", "2 × 20 by hmc", "R-hat at most"))
    assert "converged" in posterior.fit._repr_html_() and "Warning" not in posterior.fit._repr_html_()


def test_each_experiment_has_a_panel_with_its_fit_and_what_was_assumed_is_shown():
    directions = kjma.ForkDirections.observe(TRUTH, 0.1, seed=0)
    fractions = kjma.RepliSeq.observe(TRUTH, 0.2, seed=1, s_phase=50, fractions=6, resolution=5)
    known = {"noise": [0.1, 0.2], "gain": [1, None], "s_phase": 50, "blur": 0.05, "pulse": 0, "avrami": 2}
    fit = kjma.Model([directions, fractions], 2, prior=kjma.Prior(1e-3, 1, 15, 10), **known).fit(progress=False)
    figure = fit.plot(TRUTH)
    drawn = [line.get_ydata() for line in panel(figure, "Fork directionality").lines]
    np.testing.assert_array_equal(drawn, [directions.measured[0], fit.predicted[0][0]])
    maps = [axes.images[0].get_array() for axes in figure.axes if axes.get_title().startswith("Repli-seq")]
    np.testing.assert_array_equal(maps, [fractions.measured, fit.predicted[1]])
    assert fit.assumed[0] in figure.get_supxlabel() and all(line in fit._repr_html_() for line in fit.assumed)
    truth = panel(kjma.plot(fit.data, TRUTH), "Fork directionality").lines[1]
    np.testing.assert_array_equal(truth.get_ydata(), TRUTH.polarity)


@pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")
def test_fibres_show_their_forks_and_the_rate_over_time():
    fibres = kjma.Fibres.observe(kjma.simulate(kjma.examples.frog_embryo(), 0.6, 100, seed=0), seed=0)
    posterior = kjma.Model(fibres, v=0.6).sample(7, 1, seed=0, method="laplace", progress=False)
    figure = posterior.plot(truth := kjma.forward(kjma.examples.frog_embryo(), 0.6))
    dots, _, fitted, _ = panel(figure, "Combed fibres").lines
    np.testing.assert_array_equal(dots.get_xydata().T, [fibres.measured.replicated, fibres.measured])
    assert sorted(fitted.get_ydata()) == sorted(posterior.fit.predicted.values)
    rate = next(axes for axes in figure.axes if axes.get_title().startswith("Initiation rate"))
    np.testing.assert_array_equal(rate.lines[0].get_ydata(), posterior.band("rate")[1, :, 0])
    np.testing.assert_allclose(rate.lines[1].get_ydata()[:5], truth.rate[:5].mean("x"), rtol=0.01)
    assert len(rate.collections) == 1 and "origins fire per cell" not in posterior._repr_html_()


@pytest.mark.parametrize("arguments", [(TRUTH.rate,), (TRUTH, TRUTH.rate), (TRUTH.sel(t=5),)])
def test_silly_input(arguments):
    with pytest.raises(ValueError, match=r"kjma\.forward"):
        kjma.plot(*arguments)
