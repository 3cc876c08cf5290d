"""Published time courses, against measurements that no fit sees. benchmarks/genome.py has the runs with bands."""

import pytest

from kjma_widgets.cli import main

pytestmark = pytest.mark.usefixtures("no_figures")


def scores(files, folder, *options):
    import score_yeast  # It needs KJMA_DATA as soon as it is imported.

    assert main(["invert", *map(str, files), "--draws", "0", "--out", str(folder), *options]) == 0
    return score_yeast.scores(folder)


def test_mullers_copy_numbers_predict_fork_directions_and_origins(real_data, tmp_path):
    odd = [f"--chrom={number}" for number in range(1, 16, 2)]  # The even ones are held out, to score frozen changes.
    found = scores((real_data / "asfound/GSE48212").glob("*.wig"), tmp_path, *odd)
    assert len(list(tmp_path.glob("*.nc"))) == 8
    assert found["polarity_r_nanoforkspeed"] > 0.92 and found["polarity_r_okseq"] > 0.838, found
    assert found["efficiency_r"] > 0.885, found
    # The slope of a smoothed curve gives 0.914 and 0.836, and puts only about 70% of its origins this near.
    assert found["origins_within_2kb"] > 0.9 and found["origins_median_kb"] < 0.4, found
