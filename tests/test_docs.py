"""The manual's code."""

import gzip
import re
from glob import glob
from pathlib import Path

import numpy as np
import pytest
from assay_cases import held
from controls import Shown, until
from ipywidgets import Widget
from pulse import Pulse

import kjma_widgets as kjma
from kjma_widgets.cli import main

ROOT = Path(__file__).parent.parent


def blocks(page, language="python"):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


def run(page, shortened=()):
    """The names that a page's code leaves behind."""
    names = {}
    for block in blocks(page):
        for long, short in shortened:
            block = block.replace(long, short)
        exec(block, names)
    return names


def close_widgets(names):
    for value in names.values():
        if isinstance(value, Widget):
            value.close()


WIDGET_PAGES = {  # What comes true, perhaps in the background, once the page's code has run.
    "index.md": lambda label, inversion, **_: label.value and inversion.fit.converged,
    "rate-editor.md": lambda editor, **_: editor.program.attrs["v"] == 1.5,
    "program-view.md": lambda view, **_: view.time == 20 and Shown(view).curves,
    "measurement.md": lambda noisy, **_: len(noisy.value.times) == 9,
    "prior-editor.md": lambda prior, **_: prior.value.length == 10,
    "inversion.md": lambda inversion, **_: inversion.fit and inversion.fit.settings.v == 2,
    "band-plot.md": lambda plot, **_: Shown(plot).bands,
    "explorer.md": lambda explorer, **_: len(explorer.selected) == 1 and Shown(explorer).curves,
    "planner.md": lambda planner, **_: planner.times == (10, 20, 30) and "Forecast" in Shown(planner).controls,
    "challenge.md": lambda challenge, **_: challenge.score < 10,
}


@pytest.mark.parametrize("page", WIDGET_PAGES)
@pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")  # The run is shortened.
def test_the_example_of_each_widget(page):
    names = run(f"docs/reference/widgets/{page}", [("draws=500", "draws=4, warmup=4")])
    until(lambda: WIDGET_PAGES[page](**names))
    close_widgets(names)


@pytest.mark.parametrize("page", ["README.md", "docs/how-to/inference.md"])
@pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")  # The runs are shortened.
def test_the_code_runs(page):
    names = run(page, [("draws=1000", "draws=100, warmup=100"), ("over=evidence", "20, warmup=20, over=evidence")])
    close_widgets(names)
    assert names["fit"].converged and names["posterior"].complete
    truth = kjma.forward(kjma.examples.two_zones())
    assert float(abs(names["fit"].program.unreplicated - truth.unreplicated).mean()) < 0.007
    band = names["posterior"].band("polarity").values
    assert held(band, truth.polarity.values) > 0.8 and held(band, np.roll(truth.polarity.values, 10)) < 0.5


@pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")
def test_the_code_on_the_page_of_experiments_runs():
    names = run("docs/explanation/assays.md", [("draws=1000", "draws=20, warmup=20")])
    assert names["fit"].assumed and names["posterior"].complete
    assert names["rate"].interp(t=20) == pytest.approx(1.1e-3, rel=0.1)


@pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")
def test_the_page_on_predictions():
    names = run("docs/how-to/predict.md", [("v=2.0)", "v=2.0, draws=15, warmup=20)")])
    assert names["delay"][1].sel(x=81) > 5 and names["late"].chance["any"] > 0.3
    assert names["forecast"].chance(0.8) > names["forecast"].chance(0.1)


def test_no_page_has_code_that_is_not_run():
    pages = [
        page for page in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")] if "```python" in page.read_text("utf-8")
    ]
    tests = Path(__file__).read_text("utf-8") + (ROOT / "tests/pipeline/test_cluster.py").read_text("utf-8")
    assert not [page.name for page in pages if f'{page.name}"' not in tests]


def test_the_commands_that_simulate_and_fit_and_the_workbench_on_their_result(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (script,) = blocks("docs/how-to/simulate.md", "sh")
    shortened = {"simulate": ["--chromosomes", "1", "--kb", "30"], "invert": ["--draws", "0", "--v", "2"]}
    for _, command, *words in map(str.split, script.splitlines()):
        assert main([command, *(one for word in words for one in glob(word) or [word]), *shortened[command]]) == 0
    (saved,) = Path("sim-fit").glob("*.nc")
    exec(blocks("docs/tutorials/workbench.md")[0], names := {})
    (block,) = blocks("docs/tutorials/workbench.md")[1:]
    opened = eval(block.replace("yeast/chr4.nc", saved.as_posix()), names)
    assert opened.fit.converged and names["bench"].fit is None
    opened.close()
    names["bench"].close()


def test_each_way_to_read_files(real_data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, file in {"GSE48212": "GSE48212", "Alvino07.xls": "Alvino07.xls", "coverage.txt": "Muller14.txt"}.items():
        Path(name).symlink_to(real_data / "asfound" / file)
    for name, value in ("early", 0.2), ("late", 0.8):
        rows = "".join(f"chr1\t{start}\t{start + 1000}\t{value}\n" for start in range(0, 5000, 1000))
        Path(f"{name}.bedgraph.gz").write_bytes(gzip.compress(rows.encode()))
    Path("samples.csv").write_text(
        "file,time,values\nearly.bedgraph.gz,20,replicated\nlate.bedgraph.gz,40,replicated\n"
    )
    Path("okseq_rfd.tsv.gz").symlink_to(real_data / "yeast/okseq_rfd_1kb.tsv.gz")
    (block,) = blocks("docs/reference/data.md")
    read = [eval(line.removeprefix("data = "), {"kjma": kjma}) for line in block.splitlines()]
    kinds = [type(next(iter(genome.values()))).__name__ for genome in read]
    assert kinds == [*3 * ["TimeCourse"], "CopyNumber", "Joint", "TimeCourse"]


def test_the_new_assay_is_the_one_that_is_tested_and_recovers_the_program():
    definition, use = blocks("docs/how-to/new-assay.md")
    assert (ROOT / "tests/pulse.py").read_text(encoding="utf-8").endswith(definition)
    exec(use, names := {"kjma": kjma, "Pulse": Pulse})
    assert abs(names["fit"].program.mean_time - names["truth"].mean_time).max() < 1


@pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")
def test_the_page_on_genomes_finds_the_origins_of_chromosome_3(real_data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("GSE48212").symlink_to(real_data / "asfound/GSE48212")
    names = run(
        "docs/how-to/genome.md",
        [('["chrIII"]', '["chrIII"], draws=10, warmup=10, v=1.6, prior=kjma.AdditivePrior(3e-4, 1.5, 3, 30, 0.25)')],
    )
    for kb in 39.5, 74.5, 108.9:  # ARS305, ARS306 and ARS307, in OriDB.
        assert abs(names["strong"].start / 1000 - kb).min() < 2.5
    assert names["again"].tracks.equals(names["result"].tracks) and names["gaps"] and Path("figure.pdf").is_file()


@pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")
def test_what_the_theory_page_says_of_its_examples():
    names = run("docs/how-to/theory.md", [("draws=500", "draws=20, warmup=20")])
    assert names["program"].efficiency[1] == pytest.approx(0.23, abs=0.005)
    assert kjma.exact_inverse(names["both"].unreplicated).min() < 0

    table = (ROOT / "docs/how-to/theory.md").read_text(encoding="utf-8").split("| Result | Call |")[1]
    found = {call: eval(call, names) for call in re.findall(r"`(.*?)`", table)}
    zones, fixed = names["zones"], names["fixed"]
    shares = found['2.0 * zones[["forks_right", "forks_left"]].integrate("t")']
    np.testing.assert_allclose(shares.forks_right - shares.forks_left, zones.polarity, atol=1e-3)
    np.testing.assert_allclose(found["fixed.origin_rate * waiting"].integrate("t"), fixed.competence, atol=3e-3)
    product = found["waiting.interp(t=25 - abs(60 - fixed.position) / 2.0)"].prod().item()
    assert product == pytest.approx(kjma.joint_unreplicated(names["origins"], [(60, 25)]), rel=0.01)
    assert (np.diff(np.sign(np.diff(zones.termination_profile))) < 0).sum() == 3


def test_what_the_single_cells_page_says_of_its_examples():
    names = run("docs/how-to/single-cells.md")
    timing = names["cells"].timing
    alone = [kjma.joint_unreplicated(names["rate"], [names[point]]) for point in "ab"]
    assert (round(names["both"], 2), round(np.prod(alone), 2)) == (0.52, 0.36)
    inside = (abs(timing.sel(x=[20.5, 30.5, 70.5]) - [15, 15, 25]) < 5).all("x")
    assert inside.mean().item() == pytest.approx(names["share"], abs=0.012)
    assert kjma.clustering_test(names["independent"], within=10, seed=0).p_value > 0.05
    assert kjma.clustering_test(names["triggered"].initiations, within=10, seed=0).p_value < 0.001
