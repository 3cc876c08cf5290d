"""The hyperparameters and fits of every assay are still those that release 0.1.1 gave.

The command takes its files for real data, whose model has since gained a discrepancy, and Repli-seq has gained its
gates. Those fits need only be close.

Draws are left out, since the last bit of a sum sends a chain elsewhere. On one machine they can be compared too:
run small_runs.py under each release.
"""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from small_runs import CASES, by_command, by_model

pytestmark = pytest.mark.usefixtures("no_figures")

RECORDED = json.loads((Path(__file__).parent / "saved/numbers-0.1.1.json").read_text())
# Where the evidence is level, a processor's rounding decides between grid points, under 0.1.1 as well.
# One step of v is 5%, and the polarity goes with it.
ON_A_PLATEAU = {"evidence": 2, "fit polarity": 0.07, "fit mean_time": 1, "fit initiation_profile": 0.02}


def doubling_time(run):
    """Marker frequency holds no minutes, so the evidence is level over this, and all of its times scale with it."""
    return float(found[1]) if (found := re.search(r"doubling = ([\d.]+)", run["settings"])) else 1.0


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("door", ["Model", "command"])
def test_nothing_has_moved(door, case, tmp_path):
    found = by_model(case, sampled=False) if door == "Model" else by_command(case, tmp_path, sampled=False)
    recorded = RECORDED[f"{door} {case}"]
    if door == "command" or case == "repli-seq":
        for name, least in ("fit polarity", 0.95), ("fit mean_time", 0.98):
            assert case == "fibres" or np.corrcoef(found[name], recorded[name])[0, 1] > least, name
        pace = doubling_time(found) / doubling_time(recorded)
        assert 1 / 1.5 < pace < 1.5  # Two steps of its grid.
        expected = pace * np.ptp(recorded["fit mean_time"])
        assert np.ptp(found["fit mean_time"]) == pytest.approx(expected, rel=0.25, abs=0.01)
    elif found["settings"] == recorded["settings"]:
        for name, value in found.items():
            exact = name in ("settings", "assumed")
            assert value == (recorded[name] if exact else pytest.approx(recorded[name], rel=0.01, abs=0.01))
    else:
        for name, most in ON_A_PLATEAU.items():
            assert found[name] == pytest.approx(recorded[name], abs=most), (found["settings"], recorded["settings"])
