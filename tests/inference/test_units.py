"""Slips in the units are refused before any work."""

import numpy as np
import pytest

import kjma_widgets as kjma
from kjma_widgets.inference.energy import Energy

RATE = kjma.examples.two_zones()
PROGRAM = kjma.forward(RATE)
DATA = kjma.observe(PROGRAM, range(10, 55, 5), 0.05, seed=0)


def course(minutes=1, kb=1):
    return kjma.TimeCourse(DATA.unreplicated.values, minutes * DATA.times, kb * DATA.x)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: kjma.Model(course(kb=1000)), "Is x in bp"),
        (lambda: kjma.Model(course(kb=0.001)), "Is x in Mb"),
        (lambda: kjma.Model(course(minutes=60)), "in seconds"),
        (lambda: kjma.Model(course(minutes=60), v=2), "in seconds"),
        (lambda: kjma.Model(DATA, v=2000), "Is v in bp/min"),
        (lambda: kjma.invert({"chr1": DATA}, v=2000), "Is v in bp/min"),
        (lambda: kjma.scan(kjma.Model(DATA, 2, 0.05), v=[1500, 2000]), "Is v in bp/min"),
        (lambda: kjma.forward(RATE, v=1e6), "v is in kb/min"),
        (lambda: kjma.observe(PROGRAM, np.linspace(1, 50, 3000), kjma.Noise(0.05, shared=0.1)), "times are in minutes"),
    ],
)
def test_a_slip_is_refused_at_once(call, message, monkeypatch):
    monkeypatch.setattr(Energy, "__call__", lambda *_: pytest.fail("It started."))
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(("minutes", "kb", "v"), [(12, 50, 2), (1, 1, 60), (1, 0.2, 2)])
def test_human_cells_bacteria_and_fine_bins_are_no_slips(minutes, kb, v):
    assert kjma.Model(course(minutes, kb), v, 0.05).chosen
