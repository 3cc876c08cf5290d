"""The hyperparameters and fits of every assay are still those that release 0.1.1 gave.

Draws are left out, since the last bit of a sum sends a chain elsewhere. On one machine they can be compared too:
run small_runs.py under each release.
"""

import json
from pathlib import Path

import pytest
from small_runs import CASES, by_command, by_model

pytestmark = pytest.mark.usefixtures("no_figures")

RECORDED = json.loads((Path(__file__).parent / "saved/numbers-0.1.1.json").read_text())


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("door", ["Model", "command"])
def test_nothing_has_moved(door, case, tmp_path):
    found = by_model(case, sampled=False) if door == "Model" else by_command(case, tmp_path, sampled=False)
    for name, value in found.items():
        recorded = RECORDED[f"{door} {case}"][name]
        assert value == (recorded if name in ("settings", "assumed") else pytest.approx(recorded, rel=0.01, abs=0.01))
