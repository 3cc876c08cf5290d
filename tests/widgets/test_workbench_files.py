"""Saved designs."""

import json
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import kjma_widgets as kjma
from kjma_widgets.widgets.state import State, design_file

VERSION_1 = Path(__file__).parent.parent / "saved" / "v1-design.kjma.json"


def test_a_design_comes_back_exactly_with_its_zones_still_adjustable(tmp_path):
    state = State(kjma.examples.yeast_like())
    state.v, state.ends = 1.3, "open"
    state.add_zone((40, 10), (300, 60))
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
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(VERSION_1.read_text())
    bench.close()


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"format": "other"}, "not a saved design"),
        ({"version": 2}, "version 2.*Upgrade"),
        ({"v": -1}, "v must be"),
        ({"ends": None}, "ends must be"),
        ({"t": [0, 1]}, "2 rows of 3"),
        ({"x": [1, 2, 9]}, "even steps"),
        ({"painting": [[-1] * 3] * 3}, "negative"),
        ({"painting": "high"}, "real numbers"),
        ({"zones": [{"position": 1}]}, "lacks the entry 'time'"),
        ({"zones": 3}, "list of objects"),
    ],
)
def test_a_damaged_file_is_refused_in_words(change, said):
    with pytest.raises(ValueError, match=f"a.json.*{said}"):
        design_file.decode(json.dumps(json.loads(VERSION_1.read_text()) | change), "a.json")


@pytest.mark.parametrize("content", [b"", b"\x89PNG\xff", b"[]", VERSION_1.read_bytes()[:100]])
def test_other_files_are_refused(content):
    with pytest.raises(ValueError, match="not a saved design"):
        design_file.decode(content, "a.json")
