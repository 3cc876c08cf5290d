"""Zones on a circle, in each version of the design file."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from kjma_widgets.io.storage import design_file

SAVED = Path(__file__).parent.parent / "saved"
ZONE = {"position": 5, "time": 10, "width": 10, "duration": 4, "rate": 0.02}
CUT, WRAPPED = 0.02 * np.exp([0, -1, -4]), 0.02 * np.exp([0, -1, -1])


def zones_of(design):
    return (design.rate - design.painting).sel(t=10).values


@pytest.mark.parametrize("version", [1, 2])
def test_an_older_zone_stops_at_the_join_until_it_is_changed(version):
    content = json.loads((SAVED / f"v{version}-design.kjma.json").read_text()) | {"ends": "periodic", "zones": [ZONE]}
    design = design_file.decode(json.dumps(content), "old")
    assert zones_of(design) == pytest.approx(CUT)
    again = design_file.decode(design_file.encode(design), "new")
    xr.testing.assert_identical(again.rate, design.rate)
    assert zones_of(again.with_zones([replace(again.zones[0], duration=5)])) == pytest.approx(WRAPPED)


def test_a_version_3_file_has_zones_of_both_kinds():
    design = design_file.read(path := SAVED / "v3-design.kjma.json")
    assert zones_of(design) == pytest.approx(CUT + WRAPPED[::-1])
    assert zones_of(design.second) == pytest.approx(WRAPPED)
    assert json.loads(design_file.encode(design)) == json.loads(path.read_text())


@pytest.mark.parametrize("unwrapped", [[2], [-1], [0.5], [[0]], "0", None])
def test_a_damaged_list_of_unwrapped_zones_is_refused(unwrapped):
    content = json.loads((SAVED / "v3-design.kjma.json").read_text()) | {"unwrapped": unwrapped}
    with pytest.raises(ValueError, match="damaged: unwrapped must list some of the 2 zones"):
        design_file.decode(json.dumps(content), "a.json")
