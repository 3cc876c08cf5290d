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
    np.testing.assert_array_equal(panel(figure, "termination density").collections[0].get_array(), TRUTH.terminations)
    np.testing.assert_array_equal(panel(figure, "fork polarity").lines[0].get_ydata(), TRUTH.polarity)
    assert f"{float(TRUTH.initiation_profile.sum()):.3g} origins fire per cell" in TRUTH.attrs["summary"]


def test_a_program_in_which_nothing_fires():
    program = kjma.forward(0 * kjma.examples.two_zones())
    assert not panel(kjma.plot(program), "fork polarity").lines[0].get_ydata().any()
    assert "Half" not in program.attrs["summary"]


def test_data_and_a_fit_over_the_truth():
    data, fit = paper()[0], model().fit()
    dots, curve = panel(kjma.plot(data, TRUTH), "unreplicated").lines[:2]
    np.testing.assert_allclose(
        [dots.get_ydata(), curve.get_ydata()], [data.unreplicated[0], TRUTH.unreplicated.sel(t=10)]
    )
    lines = panel(fit.plot(TRUTH), "fork polarity").lines
    np.testing.assert_array_equal([line.get_ydata() for line in lines], [fit.program.polarity, TRUTH.polarity])


def test_a_posterior_shows_ten_draws_its_band_and_its_doubts(posterior):
    figure = posterior.plot(TRUTH)
    axes, band = panel(figure, "fork polarity"), posterior.band("polarity")
    assert len(axes.lines) == 11 and "in doubt" in figure.get_suptitle()
    assert set(axes.collections[0].get_paths()[0].vertices[:, 1]) == set(band[::2].values.ravel())


def test_summaries_show_settings_and_keep_text_as_text(posterior):
    html = replace(posterior, warnings=("<script>",))._repr_html_()
    assert all(part in html for part in ("&lt;script&gt;", "v = 2 kb/min", "2 × 20 by hmc", "R-hat at most"))
    assert "converged" in posterior.fit._repr_html_() and "Warning" not in posterior.fit._repr_html_()


@pytest.mark.parametrize("arguments", [(TRUTH.rate,), (TRUTH, TRUTH.rate), (TRUTH.sel(t=5),)])
def test_silly_input(arguments):
    with pytest.raises(ValueError, match=r"kjma\.forward"):
        kjma.plot(*arguments)
