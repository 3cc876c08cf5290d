"""Published time courses, against measurements that no fit sees. benchmarks/genome.py has the runs with bands."""

from kjma_widgets.cli import main


def scores(files, folder, *options):
    import score_yeast  # It needs KJMA_DATA as soon as it is imported.

    assert main(["invert", *map(str, files), "--draws", "0", "--out", str(folder), *options]) == 0
    return score_yeast.scores(folder)


def test_mullers_copy_numbers_predict_fork_directions_and_origins(real_data, tmp_path):
    found = scores((real_data / "asfound/GSE48212").glob("*.wig"), tmp_path)
    assert len(list(tmp_path.glob("*.nc"))) == 16
    assert found["polarity_r_nanoforkspeed"] > 0.88 and found["origins_within_2kb"] > 0.88
