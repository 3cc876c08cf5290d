"""Two conditions."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from assay_cases import combed, observed, sampled, true_model, truth
from small_genome import ORIGINS, run_once, track

import kjma_widgets as kjma
from kjma_widgets.cli import main

PLACES = np.arange(20, 600, 40.0)
PRIOR = kjma.AdditivePrior(3e-4, 1.5, 6, 60, 0.03, 0.3)


def condition(seed, weakened=None, pace=1.0):
    """Sort-seq of fifteen origins, fitted with no knowledge of the clock."""
    rates = 0.15 * 2 ** np.sin(PLACES) / np.where(weakened == PLACES, 6, 1)
    program = kjma.forward(kjma.point_origins(PLACES, rates, x=np.arange(1, 600, 2), t=np.arange(61)))
    data = kjma.CopyNumber.observe(program, 0.02, seed, s_phase=30)
    prior = replace(PRIOR, rate=PRIOR.rate / pace, duration=60 * pace)
    clock = {"s_phase": 30 * pace, "until": 45 * pace, "leeway": {"clock": 0.3, "polarity": 0.2}}
    return sampled(kjma.Model(data, 2 / pace, 0.02, prior, **clock), seed, draws=100)


def test_a_weakened_origin_is_found_whatever_clock_was_assumed():
    found = kjma.compare(condition(0), condition(1, weakened=300, pace=1.5), 0.99, progress=False)
    first = found.origins.iloc[0]
    assert (
        abs(first.position - 300) < 6 and first.change == "later" and first.delay_low > 0 > first.efficiency_change_high
    )
    assert (abs(found.changed.position - 300) < 50).all() and "first one's clock" in repr(found)
    low, _, high = found.difference.mean_time
    assert low.sel(x=301) > 0 and ((low < 0) & (high > 0)).sel(x=slice(0, 200)).mean() > 0.9


def test_replicates_give_even_p_values_and_hardly_a_call():
    program = truth(kb=1200, cells=1)[0]
    models = (true_model("mean-time", observed("mean-time", program, k)) for k in range(4))
    pairs = combinations([sampled(model, k, 80, warmup=50) for k, model in enumerate(models)], 2)
    calls = pd.concat(kjma.compare(*pair, 0.8, progress=False).origins for pair in pairs)
    assert len(calls) > 120 and 0.1 < (calls.p_value < 0.2).mean() < 0.3 and (calls.q_value < 0.05).mean() < 0.02


def test_what_cannot_be_compared():
    model = true_model("mean-time", observed("mean-time", truth(kb=80, cells=10)[0]))
    few, enough = sampled(model, draws=5, warmup=5), sampled(model, draws=40, warmup=5)
    for arguments, message in [
        ((model.fit(progress=False), enough), "first must be a Posterior"),
        ((enough, few), "second has 5 draws"),
        ((enough, sampled(kjma.Model(combed(cells=40)[1]), draws=5, warmup=5)), "fibres alone"),
        ((enough, {"chr1": enough}), "both be"),
        (({"chr1": enough}, {"chr2": enough}), "No chromosome is in both"),
        ((enough, enough, 95), "between 0 and 1"),
    ]:
        with pytest.raises(ValueError, match=message):
            kjma.compare(*arguments)
    assert list(kjma.compare({"chr4": enough, "x": few}, {"IV": enough}, progress=False).difference) == ["chr4"]


def test_the_command_writes_tracks_and_a_table_and_overwrites_nothing(tmp_path, capsys):
    folders, names = [tmp_path / "a", tmp_path / "b"], ["chr10", "chr1"]
    for seed, folder in enumerate(folders):
        folder.mkdir()
        run_once(folder, "--draws", "20", "--seed", str(seed), *(f"--chrom={name}" for name in names))
    command = ["compare", *(str(folder / "out") for folder in folders), "--out", str(out := tmp_path / "changes")]
    assert main(command) == 0 and "Chance alone" in capsys.readouterr().out
    low, high = (track(out, f"polarity_change.{edge}") for edge in ("low", "high"))
    assert low.iloc[:, :3].equals(track(folders[0] / "out", "polarity").iloc[:, :3])
    assert ((low.value <= 0) & (high.value >= 0)).mean() > 0.9
    table = pd.read_csv(out / "changes.tsv", sep="\t")
    for name in names:
        assert abs(table.position[table.chrom == name] - 1000 * ORIGINS[name][1]).min() < 1500
    assert main(command) == 2 and "--force" in capsys.readouterr().err and main([*command, "--force"]) == 0
    assert main(["compare", str(tmp_path), *command[2:], "--force"]) == 2 and "kjma invert" in capsys.readouterr().err
