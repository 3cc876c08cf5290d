"""Choices among settings that the evidence cannot tell apart, on evidences made up for the purpose."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

import kjma_widgets as kjma
from kjma_widgets._progress import Task
from kjma_widgets.inference.hyperparameters.coordinate_ascent import CoordinateAscent, Trial
from kjma_widgets.inference.hyperparameters.plateaus import shortest_length, widest_entry
from kjma_widgets.inference.settings import Settings

GRIDS = {
    "start": np.arange(40.0),
    "spread": np.array([0.0, 2, 3, 4, 5, 6]),
    "length": np.array([1.0, 2, 3, 5, 7, 10]),
}


def search(evidence, start=20.0, spread=2.0, length=7.0):
    class MadeUp(CoordinateAscent):
        def _fitted(self, settings, near):
            one = SimpleNamespace(log_evidence=evidence(settings), minimum=SimpleNamespace(failure=""))
            return Trial(settings, [(SimpleNamespace(size=1), one)])

    settings = Settings(2.0, kjma.Noise(0.1), kjma.Prior(1e-3, 1, length, 10), "closed", start, spread, 50)
    return MadeUp([None], settings, GRIDS, Task(""), map)


def test_a_ridge_that_no_single_step_can_follow_is_walked_to_its_wide_end():
    ridge = search(lambda s: -50 * (s.start - s.spread - 18) ** 2 - 0.1 * s.spread - 50 * (s.spread > 4))
    ridge.ascend(["start", "spread"])
    assert ridge.best.settings.spread == 2
    assert widest_entry(ridge) == {"start": (17.5, 22.5), "spread": (0, 4.5)}
    assert (ridge.best.settings.start, ridge.best.settings.spread) == (22, 4)


def test_a_clear_peak_is_not_left():
    peak = search(lambda s: -10 * (s.start - 20) ** 2 - 10 * (s.spread - 2) ** 2)
    assert widest_entry(peak) == {"start": (19.5, 20.5), "spread": (1, 2.5)}
    assert (peak.best.settings.start, peak.best.settings.spread) == (20, 2)


@pytest.mark.parametrize(
    ("nats_per_kb", "width", "length"), [(0.1, 1, 3), (1, 1, 5), (5, 1, math.inf), (0.1, 1.5, 5), (0.1, 3, math.inf)]
)
def test_the_length_is_cut_only_as_far_as_the_data_and_the_bins_allow(nats_per_kb, width, length):
    assert shortest_length(search(lambda s: nats_per_kb * s.prior.length), width) == length
