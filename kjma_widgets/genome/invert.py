"""The main job: from a genome's data to a folder of tracks, saying what was assumed."""

from collections.abc import Callable
from pathlib import Path

from .._blas import one_thread
from .._progress import Task
from ..assays.time_course import TimeCourse
from ..inference.fit import Fit
from .fitting import Shared, fit_all, reason_to_skip, shared_settings
from .folder import Folder


def _assumptions(shared: Shared, culture: bool) -> list[str]:
    s = shared.settings
    noise = f"{s.noise.sd:g}"
    if s.noise.relative:
        noise = f"{s.noise.sd:.1%} of each sample's own and {s.noise.shared:.1%} shared within a bin, with heavy tails"
        noise += f";\n{'':14}{1 - s.noise.white:.0%} of its variance drifts over {s.noise.correlation:g} kb"
    lines = [
        f"Settings, chosen by the evidence on {shared.pilot} and used for every chromosome:",
        f"  fork speed  {s.v:g} kb/min"
        + (" (timing data bound it only loosely from below)" if "v" in shared.chosen else " (as given)"),
        f"  noise       {noise}",
        f"  prior       {s.prior}",
    ]
    if culture:
        lines += [
            f"  S phase     starts {s.start:g} min after release, with an SD of {s.spread:g} min between cells",
            "Each sample has a gain, fitted on each chromosome. Mean times count from the start of S phase.",
        ]
    lines.append("Profiles run to the end of S phase. Any part after the last sample is extrapolated.")
    return lines + [f"Warning: {warning}" for warning in shared.warnings]


def _selected(genome: dict[str, TimeCourse], names: list[str], say: Callable[[str], None]) -> dict[str, TimeCourse]:
    if unknown := [name for name in names if name not in genome]:
        known = ", ".join(list(genome)[:30]) + (", ..." if len(genome) > 30 else "")
        raise ValueError(f"--chrom {unknown[0]}: the files hold no such chromosome. They hold {known}.")
    if names:
        return {name: data for name, data in genome.items() if name in names}
    reasons = {name: reason_to_skip(name, data) for name, data in genome.items()}
    for name in filter(reasons.get, reasons):
        say(f"Leaving out {name}: {reasons[name]}.")
    if all(reasons.values()):
        raise ValueError("No chromosome is left to fit. Name one with --chrom to fit it anyway.")
    return {name: data for name, data in genome.items() if not reasons[name]}


def invert(genome: dict[str, TimeCourse], out: Path, names: list[str], v: float | None, jobs: int, force: bool) -> bool:
    """True if every chromosome was fitted."""
    notes: list[str] = []

    def say(line: str) -> None:
        notes.append(line)
        print(line, flush=True)

    for note in dict.fromkeys(note for data in genome.values() for note in data.notes):
        say(note)
    genome = _selected(genome, names, say)
    folder = Folder(out, genome, force)
    with one_thread(), Task("Choosing settings", True) as task:
        shared = shared_settings(genome, v, task)
    for line in _assumptions(shared, genome[shared.pilot].culture):
        say(line)

    doubts: dict[str, tuple[str, ...]] = {}

    def finished(name: str, fit: Fit) -> None:
        doubts[name] = fit.warnings
        folder.add(name, fit, "\n".join([*notes, "The run has not finished: some chromosomes may be missing."]))

    with Task("Fitting", True) as task:
        failures = fit_all(genome, shared.settings, jobs, task, finished)
    for name in genome:
        if name in failures:
            say(f"{name} failed: {failures[name]}")
        else:
            for doubt in doubts[name]:
                say(f"Warning for {name}: {doubt}")
    say(f"Fitted {len(doubts)} of {len(genome)} chromosomes.")
    if doubts:
        folder.note("\n".join(notes))
        print(f"The tracks and these notes are in {out}.")
    return not failures
