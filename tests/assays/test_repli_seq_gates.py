"""Repli-seq of cells that are labelled by a pulse and gated by their DNA content, worked out cell by cell."""

import assay_cases as cases
import numpy as np
import pytest

import kjma_widgets as kjma


def sorted_cells(cells, fractions, pulse, blur, content):
    """[fraction, x]. Each cell is caught at random minutes, and `content` gives its DNA from those."""
    rng, timing = np.random.default_rng(0), cells.timing.values[:4000]
    labelled = np.zeros((fractions, timing.shape[1]))
    for caught in rng.uniform(0, cases.UNTIL + pulse, (30, len(timing), 1)):
        gates = (fractions * (content(caught[:, 0]) + blur * rng.standard_normal(len(timing)))).astype(int)
        np.add.at(labelled, gates.clip(0, fractions - 1), (caught - pulse < timing) & (timing < caught))
    return labelled / labelled.mean()


def test_the_operator_agrees_with_sorting_cells():
    program, cells = cases.truth()
    counted = sorted_cells(cells, 5, 8.0, 0.04, lambda t: 1 - 0.02 ** ((t / 40) ** 2))
    data = kjma.RepliSeq.observe(program, 0, s_phase=40, fractions=5, blur=0.04, pulse=0.2)
    for expected in data.measured.values, data.expected(program, s_phase=40, blur=0.04, pulse=0.2):
        assert np.std(expected - counted) < 0.04
    assert np.std(data.expected(program, s_phase=40, blur=0.04, pulse=0) - counted) > 0.2


def gated(seed, fractions=6):
    """By the program's own content, which the model knows only roughly."""
    program, cells = cases.truth(seed)
    copied = 1 - program.unreplicated.mean("x")
    counted = sorted_cells(cells, fractions, 3.0, 0.05, lambda t: np.interp(t, program.t, copied))
    noise = np.exp(0.1 * np.random.default_rng(seed).standard_normal(counted.shape))
    return program, kjma.RepliSeq(
        (counted / counted.mean(axis=1, keepdims=True) + 0.1) * noise, program.x, culture=True
    )


def test_gated_cells_give_the_right_number_of_initiations():
    program, data = gated(0)
    fit = kjma.Model(data).fit(progress=False)
    assert float(fit.program.initiation_profile.sum() / program.initiation_profile.sum()) == pytest.approx(1, abs=0.15)


def test_a_pulse_in_minutes_is_refused():
    with pytest.raises(ValueError, match="For 30 min of 10 h, give"):
        kjma.Model(kjma.RepliSeq.observe(cases.truth()[0], 0.1, 0, s_phase=40), pulse=30)
