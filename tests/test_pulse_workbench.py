"""`Pulse` in the workbench, through public names and the controls that show."""

import pandas as pd
import pytest
import xarray as xr
from controls import Step
from pulse import Pulse

import kjma_widgets as kjma

pytestmark = pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")

TITLE, TIMES = "Pulse labelling", [6, 14, 22, 30, 38]


@pytest.fixture
def bench():
    bench = kjma.Workbench(kjma.examples.two_zones().isel(x=slice(0, None, 2)))
    yield bench
    bench.close()


def measure_pulse(measure):
    measure["Experiment"].value = TITLE
    measure["Or at these minutes"].value = " ".join(map(str, TIMES))
    measure.press("Add noise")


def run(bench):
    names = {}
    exec(bench.code(), names)
    return names


def test_the_workbench_offers_measures_fits_samples_and_exports_it(bench, tmp_path):
    measure, infer = Step(bench, "Measure"), Step(bench, "Infer")
    measure_pulse(measure)
    assert not {"Cells", "Sorted fractions"} & set(measure.controls) and measure["Noise level (SD)"].value == 0.03
    assert Pulse.kinds[0].about in measure.text and "Still uncopied" not in measure.text
    assert measure.text.count(TITLE) == 1
    assert bench.data.measured.identical(
        Pulse.observe(bench.program, 0.03, measure["Seed"].value, times=TIMES).measured
    )

    infer.press("Fit", "Residuals")
    assert (
        float((bench.fit.program.unreplicated - bench.program.unreplicated.interp(t=bench.fit.program.t)).std()) < 0.02
    )
    assert TITLE in infer.text and "there for exactly 8 min" in infer.text
    infer.press("Exact inverse")
    assert "only a time course" in infer.text
    infer.press("Bands")
    infer["Draws in each of two chains"].value = infer["Warm-up draws"].value = 20
    infer.press("Sample")
    assert len(infer.bands) == 7 and bench.result is None

    infer.press("Export")
    infer["Or a path on the server"].value, infer["Result"].value = str(tmp_path), "posterior.nc"
    infer.press("Write there")
    assert type(kjma.load(tmp_path / "posterior.nc").fit.data) is Pulse
    xr.testing.assert_allclose(run(bench)["bands"].polarity, bench.posterior.band("polarity"))


def test_the_workbench_fits_it_beside_a_time_course_with_other_minutes(bench, tmp_path):
    measure, infer = Step(bench, "Measure"), Step(bench, "Infer")
    measure.press("Add noise")
    measure["Experiment"].value = TITLE
    measure["Keep the other data too"].value = True
    measure_pulse(measure)
    measure["Experiment"].value = "Time course"
    assert f"together: Time course + {TITLE}" in measure.text and "out of date" not in measure.text
    assert [len(part.measured) for part in bench.data.parts] == [9, len(TIMES)]

    infer.press("Fit", "Export")
    infer["Or a path on the server"].value, infer["Result"].value = str(tmp_path), "data.csv"
    infer.press("Write there")
    assert set(pd.read_csv(tmp_path / "data.csv").experiment) == {"1. Time course", f"2. {TITLE}"}
    xr.testing.assert_allclose(run(bench)["fit"].program, bench.fit.program)


def test_the_workbench_cuts_it_and_writes_it_out_with_its_own_options(bench):
    bench.data = Pulse.observe(bench.program, 0.03, seed=0, times=TIMES, minutes=5)
    Step(bench, "Measure")["Window (kb)"].value = 20, 60
    again = run(bench)["data"]
    assert (type(again), again.minutes, len(again.x)) == (Pulse, 5, 20) and again.measured.equals(bench.data.measured)


def test_the_workbench_offers_it_for_files_that_pass_for_a_time_course(bench, tmp_path):
    for minute in 10, 20:
        rows = "".join(f"chrI\t{1000 * i}\t{1000 * i + 1000}\t{1 + minute / 30 + i / 100}\n" for i in range(20))
        (tmp_path / f"wt_{minute}min.bedgraph").write_text(rows)
    measure = Step(bench, "Measure")
    measure.press("Your files")
    measure["Path on the server"].value = str(tmp_path)
    measure.press("Read")
    assert (TITLE, "pulse") in measure["The files hold"].options
