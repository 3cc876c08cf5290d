"""``invert(origins=...)``, on cells whose origins are licensed in only some of them."""

import warnings

import numpy as np
import pandas as pd
import pytest

import kjma_widgets as kjma
from kjma_widgets.cli import main
from kjma_widgets.results import stitching

X, T = np.arange(150) + 0.5, np.arange(51.0)
PLACES, LICENSING = np.array([20.5, 50.5, 95.5, 130.5]), [1, 0.5, 1, 1]
# The third origin is not listed, and nothing fires at the last that is.
LIST = pd.DataFrame({"chrom": "I", "position": [20500, 50500, 130500, 70500], "name": ["A", "=B", "", "dormant"]})
FIXED = {"v": 2.0, "rate": 1e-4, "decades": 1, "length": 3, "duration": 50, "interaction": 0.1, "progress": False}


@pytest.fixture(scope="module")
def cells():
    return kjma.simulate(kjma.point_origins(PLACES, 0.25, X, T, LICENSING), cells=4000, seed=0, progress=False)


@pytest.fixture(scope="module")
def data(cells):
    return kjma.observe(cells, range(4, 36, 4), 0.02, seed=0)


@pytest.fixture(scope="module")
def result(data):
    with warnings.catch_warnings(action="ignore", category=kjma.InferenceWarning):
        return kjma.invert(data, draws=30, warmup=30, origins=LIST, **FIXED)


def test_calls_take_the_names_and_the_background_finds_the_rest(cells, result):
    calls, true = result.origins, cells.initiations.x.value_counts().sort_index().to_numpy() / len(cells)
    probable = calls[calls.probability > 5 / 6]
    assert probable["name"].str.replace(r"_\d", "", regex=True).tolist() == ["A", "=B", "chr1", "chr1"]
    np.testing.assert_allclose((probable.start + probable.end) / 2000, PLACES, atol=1)
    np.testing.assert_allclose(probable.efficiency, true, atol=0.1)
    assert calls.set_index("name").efficiency_high["dormant"] < 0.1


def test_licensing_is_measured(result):
    competence = result["chr1"].band("competence").swap_dims(origin="position")
    assert competence.sel(position=20.5)[0] > 0.9 and abs(competence.sel(position=50.5) - 0.5).max() < 0.12


def test_an_origin_fires_once_and_no_forks_meet_on_it(result):
    program = result["chr1"].fit.program
    again = kjma.simulate(program, cells=2000, seed=0, progress=False)
    fired = again.initiations
    counts = fired[abs(fired.x - 20.5) < 3].groupby("cell").size()
    assert len(counts) > 1900 and (counts > 1).mean() < 0.02
    assert program.termination_profile.sel(x=slice(18, 23)).sum() < 0.02
    np.testing.assert_allclose(again.program.mean_time, program.mean_time, atol=0.6)


def test_cells_simulated_from_a_program_keep_its_speed_and_its_ends():
    program = kjma.forward(kjma.point_origins([10.5], 1.0, X[:60], T), v=1.3, ends="periodic")
    timing = kjma.simulate(program, cells=5, seed=0).timing
    np.testing.assert_allclose(timing.sel(x=55.5) - timing.sel(x=10.5), 15 / 1.3)


def test_all_is_saved(result, tmp_path, no_figures):
    result.save(tmp_path)
    again = kjma.load(tmp_path)
    pd.testing.assert_frame_equal(again.origins, result.origins)
    assert again["I"].band("efficiency").identical(result["I"].band("efficiency"))
    assert "'=B" in (tmp_path / "origins.tsv").read_text() and "dormant" not in (tmp_path / "origins.bed").read_text()


def test_windows_give_each_origin_once(data, result, monkeypatch):
    monkeypatch.setattr(stitching, "cuts", lambda *given, cuts=stitching.cuts: cuts(*given, core=50))
    with warnings.catch_warnings(action="ignore", category=kjma.InferenceWarning):
        joined = kjma.invert(data, draws=10, warmup=10, origins=LIST, prior=result.settings.prior, v=2, progress=False)
    posterior, whole = joined["chr1"], result["chr1"].fit.program.efficiency
    assert "3 overlapping windows" in posterior.fit.message
    for efficiency in posterior.fit.program.efficiency, posterior.band("efficiency")[1]:
        assert efficiency.position.values.tolist() == [20.5, 50.5, 70.5, 130.5]
        np.testing.assert_allclose(efficiency, whole, atol=0.08)


def test_a_chromosome_that_the_list_lacks_is_fitted_all_the_same(data, tmp_path, no_figures):
    genome = {"chr1": data.between(0, 40), "chr2": data.between(0, 40)}
    with warnings.catch_warnings(action="ignore", category=kjma.InferenceWarning):
        found = kjma.invert(genome, tmp_path, draws=4, warmup=10, origins=LIST, **FIXED)
    assert "It has none on chr2." in found.notes and "efficiency" not in found["chr2"].fit.program
    assert found.origins.query("efficiency > 0.8").start.round(-4).tolist() == [20_000, 20_000]


def test_a_region_takes_the_origins_in_it_and_a_short_chromosome_warns(data):
    found = kjma.invert(data, draws=0, region="chr1:0-60kb", origins=LIST, **FIXED)
    assert {"A", "=B"} == set(found.origins["name"]) and not any("beyond" in text for text in found.warnings)
    short = data.between(0, 60)
    short.measured.attrs["length_bp"] = 60_000
    with pytest.warns(kjma.InferenceWarning, match="has origins beyond the end of chr1"):
        kjma.invert(short, draws=0, origins=LIST, **FIXED)


def test_a_list_that_the_data_do_not_bear_out_warns(data):
    with pytest.warns(kjma.InferenceWarning, match="little more firing at the known origins"):
        kjma.invert(data, draws=0, origins=LIST.assign(position=LIST.position + 11_000), **FIXED)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"origins": LIST.assign(chrom="scaffold_9")}, "has origins on scaffold_9, but the data are on chr1"),
        ({"origins": LIST.assign(position=LIST.position // 1000)}, "If its positions are in kb"),
        ({"origins": "nowhere.bed"}, "nowhere.bed does not exist"),
        ({"origins": LIST, "prior": kjma.Prior()}, "builds on an AdditivePrior"),
    ],
)
def test_a_list_that_cannot_be_used_is_refused(data, given, message):
    with pytest.raises(ValueError, match=message):
        kjma.invert(data, progress=False, **given)


def test_the_command_does_not_resume_under_another_list(data, tmp_path, capsys, no_figures):
    rows = [("chr1", 1000 * x - 500, 1000 * x + 500, *data.unreplicated.sel(x=x).values) for x in X[:70]]
    pd.DataFrame(rows, columns=["chrom", "start", "end", *(f"{t:g} min" for t in data.times)]).to_csv(
        tmp_path / "s.csv", index=False
    )
    flags = [f"--{name}={value}" for name, value in FIXED.items() if name != "progress"] + ["--start=0", "--spread=0"]
    words = [
        "invert",
        str(tmp_path / "s.csv"),
        f"--out={tmp_path / 'out'}",
        f"--origins={tmp_path / 'o.bed'}",
        "--draws=0",
    ]
    for status, name in enumerate(["first", "second"]):
        (tmp_path / "o.bed").write_text(f"1\t20000\t21000\t{name}\n")
        assert main(words + flags) == 2 * status
    assert (
        "other known origins" in capsys.readouterr().err and "\tfirst\t" in (tmp_path / "out/origins.bed").read_text()
    )
