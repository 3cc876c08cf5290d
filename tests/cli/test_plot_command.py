"""`kjma plot`."""

from small_genome import run_once

from kjma_widgets.cli import main


def test_it_draws_a_named_origin_in_text_and_replaces_nothing(tmp_path, capsys):
    (tmp_path / "known.bed").write_text("chr2\t12000\t13000\tARS$2$\n")
    folder, out = str(run_once(tmp_path, "--origins", str(tmp_path / "known.bed")).out), tmp_path / "figure.svg"
    command = ["plot", folder, "ars$2$", "--tracks", "origins,trep", "--out", str(out)]
    assert main(command) == 0
    drawn = out.read_text()
    assert ">ARS$2$<" in drawn and "position on chr2 (kb)" in drawn and "release" in drawn and "RFD" not in drawn
    for words, message in [
        (command, "--force"),
        (["plot", folder, "ARS9", "--out", str(out), "--force"], "No origin has that name"),
        (["plot", folder, "--tracks", "rfd", "--out", str(out), "--force"], "polarity"),
        (["plot", folder, "--out", str(tmp_path / "figure.doc")], "pdf"),
    ]:
        assert main(words) == 2 and message in capsys.readouterr().err and out.read_text() == drawn
