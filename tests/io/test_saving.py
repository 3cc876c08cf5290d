import threading
from dataclasses import replace
from pathlib import Path

import assay_cases
import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from problems import X, model, paper

import kjma_widgets as kjma
from kjma_widgets.assays.joint import chromosome_of, on_chromosome

pytestmark = pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")
SAVED = Path(__file__).parents[1] / "saved"
QUICK = {"warmup": 20, "progress": False}


def culture():
    values = paper()[0].unreplicated.values[:5, :30].copy()
    values[2, 7] = np.nan
    data = kjma.TimeCourse(values, [12, 17, 17, 27, 32], X[:30], culture=True, notes=["<b>µ</b>, as typed"])
    noise = kjma.Noise([0.03, 0.04, 0.03, 0.05, 0.03], relative=True, shared=0.01, correlation=2, white=0.5, tails=5)
    return kjma.Model(data, 0.5, noise, kjma.AdditivePrior(1e-3, 1, 5, 15, 0.3), "open", spread=1)


def cancelled():
    cancel = threading.Event()
    cancel.set()
    return model().sample(cancel=cancel, progress=False)


OVER = xr.DataArray([0.0, 0.3], {"length": [10.0, 15.0]})
RESULTS = {
    "fit": lambda: model().fit(),
    "unconverged": lambda: model().fit(max_steps=2),
    "posterior": lambda: model().sample(10, seed=5, **QUICK),
    "culture": lambda: culture().sample(10, 1, **QUICK),
    "mixture": lambda: model().sample(10, over=OVER, **QUICK),
    "zones": lambda: model(prior=kjma.Zones(2), ends="periodic").sample(10, method="laplace", **QUICK),
    "drift": lambda: model(noise=kjma.Noise(0.05, correlation=9, drift=np.linspace(0, 0.02, 9))).fit(),
    "empty": cancelled,
}


def assert_same_fit(a, b):
    for one, other in ((a.program, b.program), (a.predicted, b.predicted), (a.data.unreplicated, b.data.unreplicated)):
        xr.testing.assert_identical(one, other)
    for name in ("settings", "chosen", "converged", "message", "warnings"):
        assert getattr(a, name) == getattr(b, name)
    assert (a.data.culture, a.data.notes, a.data.program_end) == (b.data.culture, b.data.notes, b.data.program_end)
    np.testing.assert_equal(a.log_evidence, b.log_evidence)
    assert a.zones is b.zones is None or a.zones.equals(b.zones)


@pytest.mark.parametrize("kind", RESULTS)
def test_everything_comes_back(kind, tmp_path):
    result = RESULTS[kind]()
    result.save(tmp_path / "first.nc")
    kjma.load(tmp_path / "first.nc").save(str(tmp_path / "second.nc"))
    loaded = kjma.load(tmp_path / "second.nc")
    assert type(loaded) is type(result) and repr(loaded) == repr(result)
    assert_same_fit(getattr(result, "fit", result), getattr(loaded, "fit", loaded))
    if isinstance(result, kjma.Posterior):
        assert (loaded.complete, loaded.sizes, loaded.divergences) == (
            result.complete,
            result.sizes,
            result.divergences,
        )
        pd.testing.assert_frame_equal(loaded.check(), result.check())
    if isinstance(result, kjma.Posterior) and result.complete:
        xr.testing.assert_identical(loaded.draws(["rate", "polarity"]), result.draws(["rate", "polarity"]))
        pd.testing.assert_frame_equal(loaded.diagnostics(), result.diagnostics())


@pytest.fixture(scope="module")
def posterior():
    return RESULTS["posterior"]()


@pytest.fixture
def path(posterior, tmp_path):
    posterior.save(tmp_path / "run.nc")
    return tmp_path / "run.nc"


def test_plain_xarray_opens_it(path):
    with xr.open_dataset(path) as file:
        assert (file.attrs["format_version"], file.attrs["seed"], file.attrs["v"]) == (6, 5, 2)
        np.testing.assert_array_equal(file.observed, paper()[0].unreplicated)
        assert file.polarity.attrs["long_name"] == "fork polarity" and '"decades": 3.0' in file.attrs["settings"]


@pytest.mark.parametrize("share", [0, 0.001, 0.5, 0.999])
def test_a_file_cut_short(path, share):
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(ValueError, match=r"run\.nc is cut short"):
        kjma.load(path)


def test_a_changed_byte_is_noticed(path):
    with h5py.File(path) as file:
        offset = file["coefficients"].id.get_chunk_info(0).byte_offset
    content = bytearray(path.read_bytes())
    content[offset + 20] ^= 0xFF
    path.write_bytes(content)
    with pytest.raises(ValueError, match="damaged"):
        kjma.load(path)


@pytest.mark.parametrize(
    ("attribute", "value", "message"),
    [("format_version", 99, "newer .* Upgrade"), ("format", "other", "not a saved fit"), ("fit", "{", "damaged")],
)
def test_files_that_are_not_ours_to_read(path, attribute, value, message):
    with h5py.File(path, "a") as file:
        file.attrs[attribute] = value
    with pytest.raises(ValueError, match=message):
        kjma.load(path)


def test_the_name_of_the_chromosome_is_saved(path):
    fit = kjma.load(SAVED / "v3-joint.nc").fit
    for name, kept in ("µ chrI", "µ chrI"), ("a\0b", "a?b"), ("", ""):
        replace(fit, data=on_chromosome(fit.data, name)).save(path)
        assert chromosome_of(kjma.load(path).data) == kept and chromosome_of(fit.data) == ""


def test_missing_places(path):
    with pytest.raises(ValueError, match="no such file"):
        kjma.load(path.with_name("other.nc"))
    kjma.load(path).save(path.parent / "new" / "run.nc")
    assert (path.parent / "new" / "run.nc").is_file()


def test_a_failed_write_leaves_the_earlier_file(path, monkeypatch):
    def fail(dataset, content, **options):
        content.write(b"half")
        raise KeyboardInterrupt

    before = path.read_bytes()
    monkeypatch.setattr(xr.Dataset, "to_netcdf", fail)
    with pytest.raises(KeyboardInterrupt):
        model().fit().save(path)
    assert path.read_bytes() == before and list(path.parent.iterdir()) == [path]


def test_format_1_still_opens():
    """These files were written by the first release. Never regenerate them."""
    fit, posterior, zones = (kjma.load(SAVED / f"v1-{name}.nc") for name in ("fit", "posterior", "zones"))
    assert fit.settings.prior == kjma.Prior(1e-3, 1, 5, 20) and fit.data.notes == ("Synthetic.",)
    assert posterior.seed == 1 and posterior.fit.settings.noise.tails == 5 and zones.fit.settings.prior == kjma.Zones(1)
    found = fit.log_evidence, np.quantile(posterior.draws("mean_time")[..., 1], 0.95), zones.draws("rate")[0, 3, 40, 2]
    np.testing.assert_allclose(found, [9.4816867, 48.388362, 0.0042982172], rtol=1e-6)


def test_format_3_still_opens():
    """Written by the release that added other experiments and windows. Never regenerate it."""
    posterior = kjma.load(SAVED / "v3-joint.nc")
    fit, kinds = posterior.fit, ["TimeCourse", "ForkDirections", "CopyNumber", "ReplicationTimes", "RepliSeq", "Fibres"]
    assert [type(part).__name__ for part in fit.data.parts] == kinds and fit.data.parts[2].cells == "growing"
    assert fit.settings.gain[1] == 0.7 and fit.settings.leeway == {"clock": 0.1} and "2 overlapping" in fit.message
    found = *posterior.band("mean_time")[0, [1, -2]], fit.predicted[4][1, 2], fit.data.parts[5].lengths[0][1]
    np.testing.assert_allclose(found, [4.5740919, 6.0451527, 0.64769341, 30.0], rtol=1e-6)


def test_format_5_still_opens():
    """Written by the release that added timing scores, weights and an open right end. Never regenerate it."""
    fit = kjma.load(SAVED / "v5-weights.nc")
    directions, score = fit.data.parts
    assert fit.settings.ends == "open-right" and directions.measured.attrs["open_end"] and score.limits[0][0] < 0
    np.testing.assert_allclose(directions.measured.weight[0, :2], [0.5, 1.5])
    np.testing.assert_allclose(fit.program.mean_time[3], 6.0826393, rtol=1e-6)
    posterior = kjma.load(SAVED / "v5-known-origins.nc")
    assert posterior.fit.settings.prior.names == ("ARS1", "")
    found = *posterior.band("efficiency")[:, 0], posterior.band("polarity")[1, 5]
    np.testing.assert_allclose(found, [0.54403399, 0.5605879, 0.57559646, 0.11075573], rtol=1e-6)


@pytest.mark.parametrize("name", ["polarity", "observed", "predicted", "x", "t"])
def test_a_file_that_lacks_a_variable_is_refused(path, name):
    with xr.open_dataset(path, engine="h5netcdf") as file:
        file.drop_vars(name).to_netcdf(path.with_name("less.nc"), engine="h5netcdf")
    with pytest.raises(ValueError, match=rf"less\.nc.*{name}"):
        kjma.load(path.with_name("less.nc"))


@pytest.mark.parametrize("assay", [*assay_cases.NOISE, "fibres"])
def test_every_experiment_is_saved_whole(assay, tmp_path):
    if assay == "fibres":
        model = kjma.Model(assay_cases.combed(cells=40)[1])
    else:
        data = assay_cases.observed(assay, assay_cases.truth(kb=80, ends="periodic", cells=10)[0])
        model = assay_cases.true_model(assay, data, leeway={"clock": 0.2})
    posterior = assay_cases.sampled(model, draws=4, warmup=4)
    posterior.save(tmp_path / "saved.nc")
    again = kjma.load(tmp_path / "saved.nc")
    assert repr(again) == repr(posterior) and again.fit.settings == posterior.fit.settings
    assert again.fit.data.measured.identical(model.data.measured) and again.fit.predicted.identical(
        posterior.fit.predicted
    )
    assert again.band("rate").identical(posterior.band("rate"))
    assert again.to_arviz().observed_data.observed.shape == model.data.measured.shape


def test_format_2_still_opens():
    """This file was written by the release that added point origins and drift. Never regenerate it."""
    posterior = kjma.load(SAVED / "v2-origins.nc")
    fit = posterior.fit
    assert fit.settings.prior.positions == (2.2, 6) and fit.settings.noise.drift == (0.01, 0.02, 0)
    drawn = posterior.draws("competence")[0, 2, 1], np.quantile(posterior.draws("polarity")[..., 3], 0.05)
    found = fit.log_evidence, fit.program.efficiency[0], *drawn
    np.testing.assert_allclose(found, [36.644671, 0.90928487, 0.67770753, 0.61597411], rtol=1e-6)
