"""Saved designs."""

import json
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import kjma_widgets as kjma
from kjma_widgets.io.storage import design_file
from kjma_widgets.widgets.workbench.state import BenchState

pytestmark = pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")

VERSION_1 = Path(__file__).parent.parent / "saved" / "v1-design.kjma.json"
VERSION_2 = VERSION_1.with_name("v2-design.kjma.json")
ORIGIN = {"position": 7.5, "rate": 0.1, "licensing": 1, "onset": 0, "course": None}


def test_a_design_comes_back_exactly_with_its_zones_still_adjustable(tmp_path):
    state = BenchState(kjma.examples.yeast_like())
    state.editor.canvas.v, state.editor.canvas.ends = 1.3, "open"
    state.editor.add_zone((40, 10), (300, 60))
    design_file.write(state.design, tmp_path / "a.json")
    opened = design_file.read(tmp_path / "a.json")
    xr.testing.assert_identical(opened.program, state.design.program)
    assert opened.zones == state.design.zones and [path.name for path in tmp_path.iterdir()] == ["a.json"]


def test_a_version_1_file_still_opens(tmp_path):
    bench = kjma.Workbench()
    bench.open_design(VERSION_1)
    assert (bench.v, bench.ends) == (1.5, "periodic")
    assert bench.rate.sel(t=10).values == pytest.approx([0.004 + 0.02 / np.e, 0.005 + 0.02, 0.006 + 0.02 / np.e])
    bench.save_design(tmp_path / "again.json")
    added = {"version": 3, "unwrapped": [0], "origins": [], "pace": None, "second": None}
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(VERSION_1.read_text()) | added
    bench.close()


def test_a_version_2_file_opens_with_its_origins_slow_zone_and_second_program():
    design = design_file.read(VERSION_2)
    rates = [[0, 0], [0, 0.2], [0.2, 0.1]]
    origins = kjma.point_origins([7.5, 22], rates, licensing=[0.8, 1], background=design.rate)
    parts = kjma.forward(origins, 1.5 * np.array([1, 0.4, 1])), kjma.forward(design.rate * 0 + [0.01, 0, 0], 2.0)
    xr.testing.assert_allclose(design.program, kjma.mixture(parts, [3, 1]))
    old = json.loads(VERSION_2.read_text())
    added = {"version": 3, "unwrapped": [], "second": old["second"] | {"unwrapped": []}}
    assert json.loads(design_file.encode(design)) == old | added


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"format": "other"}, "not a saved design"),
        ({"version": 4}, "version 4.*Upgrade"),
        ({"v": -1}, "v must be"),
        ({"ends": None}, "ends must be"),
        ({"t": [0, 1]}, "2 rows of 3"),
        ({"x": [1, 2, 9]}, "even steps"),
        ({"painting": [[-1] * 3] * 3}, "negative"),
        ({"painting": "high"}, "real numbers"),
        ({"zones": [{"position": 1}]}, "lacks the entry 'time'"),
        ({"zones": 3}, "list of objects"),
        ({"pace": [1, 0, 1]}, "pace must have"),
        ({"origins": [ORIGIN | {"position": 99}]}, "99"),
        ({"origins": [ORIGIN | {"licensing": 2}]}, "between 0 and 1"),
        ({"origins": [ORIGIN | {"course": [1, 2]}]}, "each of the 3 times"),
        ({"second": {"share": 2}}, "share must lie"),
        ({"second": 1}, "an object"),
    ],
)
def test_a_damaged_file_is_refused_in_words(change, said):
    with pytest.raises(ValueError, match=f"a.json.*{said}"):
        design_file.decode(json.dumps(json.loads(VERSION_2.read_text()) | change), "a.json")


@pytest.mark.parametrize("content", [b"", b"\x89PNG\xff", b"[]", VERSION_1.read_bytes()[:100]])
def test_other_files_are_refused(content):
    with pytest.raises(ValueError, match="not a saved design"):
        design_file.decode(content, "a.json")
