"""Messages that can be obeyed, and failures that are errors and not crashes."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from kjma_widgets import cli, flags

KJMA = str(Path(sys.executable).with_name("kjma"))
CASES = Path(__file__).parents[1] / "cases"
FLAGS = set(cli._parser()._subparsers._group_actions[0].choices["invert"]._option_string_actions)
# Only `Model` gives these: they are about its keywords, and `invert` makes neither check.
OF_A_MODEL = re.compile(r"scatter_|outliers_|along_genome_|between_times_|not_gaussian|r_hat|ess|scan_|long_scan")


def run(*arguments, **options):
    return subprocess.run(list(map(str, arguments)), capture_output=True, text=True, errors="replace", **options)


def test_every_setting_that_a_warning_asks_for_has_a_flag():
    marked = {name for text in flags.MESSAGES.values() for name in re.findall(r"<(\w+)[=>]", text)}
    assert len(marked) > 5 and {f"--{name.replace('_', '-')}" for name in (*marked, *flags.SETTABLE)} <= FLAGS
    for kind, text in flags.MESSAGES.items():
        assert OF_A_MODEL.match(kind) or not re.search(r"\w=|Noise\(", re.sub("<.*?>", "", text)), kind


@pytest.mark.parametrize("name", [*flags.SETTABLE, "noise", "noise_2", "gain", "gain_1", "trend"])
def test_a_value_at_the_edge_of_its_grid_asks_only_for_what_can_be_given(name):
    said = str(flags.Flag("grid_edge", {"name": name, "value": 1, "low": 1, "high": 2}))
    assert set(re.findall(r"--[\w-]+", said)) <= FLAGS and ("Give" in said) == ("--" in said) == (
        name in flags.SETTABLE
    )


def test_every_flag_that_any_message_names_exists():
    commands = cli._parser()._subparsers._group_actions[0].choices.values()
    known = {flag for command in commands for flag in command._option_string_actions}
    source = Path(flags.__file__).parent
    files = [path for path in source.rglob("*.py") if path.relative_to(source).parts[0] not in ("widgets", "cli")]
    named = {flag for path in files for flag in re.findall(r"(?<=[ (])--[a-z][a-z-]+", path.read_text())}
    assert len(named) > 5 and named <= known


def test_a_damaged_bigwig_is_one_message(tmp_path):
    content = bytearray(next(CASES.glob("encode*/*")).read_bytes())
    content[1000:1040] = bytes(40)
    (tmp_path / "rfd.bw").write_bytes(content)
    done = run(KJMA, "inspect", tmp_path / "rfd.bw")
    assert done.returncode == 2 and re.fullmatch(r"kjma: rfd\.bw is .*damaged.*\n", done.stderr)


def test_a_legacy_console_gets_plain_signs():
    done = run(KJMA, "inspect", *CASES.glob("okseq*/*"), env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert done.returncode == 0 and "(R - L) / (R + L)" in done.stdout


def test_ctrl_c_while_starting_prints_no_traceback():
    with subprocess.Popen(
        [sys.executable, "-X", "importtime", KJMA, "inspect", "a.wig"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as child:
        next(line for line in child.stderr if "numpy" in line)
        child.send_signal(signal.SIGINT)
        said = child.stderr.read()
    assert child.returncode == 130 and "Traceback" not in said and said.endswith("kjma: interrupted.\n")


def test_a_full_disk_is_an_error_that_loses_nothing(tmp_path):
    script = """
import resource, sys
import kjma_widgets as kjma
data = kjma.observe(kjma.forward(kjma.examples.two_zones()), [10, 20, 30], 0.05, seed=0)
fit = kjma.Model(data, 2, 0.05, kjma.Prior(1e-4, 3, 15, 10)).fit(progress=False)
result = kjma.invert({"chr1": data}, v=2, prior=fit.settings.prior, draws=0, jobs=1, progress=False)
fit.save("fit.nc")
resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))
for save, path in (fit.save, "fit.nc"), (result.save, "folder"):
    try:
        save(path)
    except OSError as error:
        print(error)
print(kjma.load("fit.nc").converged)
"""
    done = run(sys.executable, "-c", script, cwd=tmp_path)
    assert re.fullmatch(
        r"Cannot write fit.nc: File too large.*\nCannot write folder.chr1.nc: File too.*\nTrue\n", done.stdout
    )
    assert done.returncode == 0 and not [path for path in tmp_path.rglob("*") if path.stat().st_size == 50_000]


def test_an_empty_cell_is_blamed_on_the_sheet(tmp_path, capsys):
    for name in "ab":
        (tmp_path / f"{name}.bg").write_text("".join(f"chr1\t{k}000\t{k + 1}000\t1.{k}\n" for k in range(5)))
    (tmp_path / "sheet.csv").write_text("file,time\na.bg,20\nb.bg,\n")
    assert cli.main(["inspect", str(tmp_path / "sheet.csv")]) == 2
    assert capsys.readouterr().err.startswith("kjma: sheet.csv, line 3: ")


def test_a_table_keeps_names_as_text(tmp_path, capsys):
    (tmp_path / "rfd.bg").write_text("".join(f"=1+1\t{k}000\t{k + 1}000\t{k / 4 - 0.5}\n" for k in range(5)))
    assert cli.main(["inspect", str(tmp_path / "rfd.bg"), "--table"]) == 0
    assert all(line.startswith("'=1+1\t") for line in capsys.readouterr().out.splitlines()[1:])
