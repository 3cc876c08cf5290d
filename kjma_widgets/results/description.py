"""A genome's analysis in words. The terminal, notes.txt and the report all say it from here."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from .._numbers import plain
from ..assays.noise.model import Noise
from ..constants import MAX_R_HAT, PROBABLE, PUBLISHED_SPEED
from ..flags import Flag, sentences
from ..inference.settings import each, own_name, plain_name, scannable, value_of
from .genome import Genome, Shared

_WORDS = {
    "v": ("Fork speed", "{} kb/min"),
    "start": ("Start of S phase", "{} min after release"),
    "spread": ("Spread of that between cells", "{} min"),
    "s_phase": ("Length of S phase", "{} min"),
    "doubling": ("Doubling time", "{} min"),
    "blur": ("Blur between fractions", "{} of the genome"),
    "pulse": ("Labelling pulse", "{} of S phase"),
    "avrami": ("Avrami exponent of DNA content", "{}"),
    "gain": ("Gain", "{}"),
    "rate": ("Typical initiation rate", "{} per kb per min"),
    "decades": ("Spread of the rate between places", "{} in log10"),
    "interaction": ("Its further spread in time", "{} in log10"),
    "weight": ("A known origin fires as fast as", "{} kb of background"),
    "length": ("Distance over which it varies", "{} kb"),
    "duration": ("Time over which it varies", "{} min"),
    "noise": ("Noise of a sample's own", "{} on average"),
}


def _worded(shared: Shared, name: str) -> str:
    text = _WORDS[plain_name(name)[0]][1].format(plain(value_of(shared.settings, name)))
    if name in shared.intervals:
        low, high = shared.intervals[name]
        if math.isinf(high):
            text += f" (90%: above {plain(low)})" if low else " (the data do not bound it)"
        else:
            text += f" (90%: {plain(low)} to {plain(high)})" if low else f" (90%: below {plain(high)})"
    if name == "v" and shared.own_speed:
        text += (
            f". The data alone favour {shared.own_speed:g}, but only roughly, so published speeds near "
            f"{PUBLISHED_SPEED:g} had a say"
        )
    if name == "v" and name not in shared.chosen:
        text += " (as given)" if any(assay.timed for assay in shared.experiments) else " (not measured)"
    return text


def _noise_rows(shared: Shared, k: int, noise: Noise) -> list[tuple[str, str]]:
    assay, count, known = shared.experiments[k], len(shared.experiments), scannable(shared.settings)
    names = {name: own for name in ("gain", "noise") if (own := own_name(name, k, count)) in known}
    rows = [(_WORDS[name][0], _worded(shared, own)) for name, own in names.items()]
    if not assay.positional:
        rows = [("Scatter of the lengths", f"{plain(noise.sd, 2)} times that of independent firing")]
    if noise.shared:
        rows.append(("Noise shared within a bin", f"{plain(noise.shared, 2)}"))
    if noise.drift:
        rows.append(("Drift and model discrepancy", f"{plain(np.mean(noise.drift), 2)} over {noise.correlation:g} kb"))
    gains = shared.gains if assay.synchronous and not any(one.synchronous for one in shared.experiments[:k]) else ()
    for (minute, *edges), sd in zip(gains, np.resize(noise.sd, len(gains)), strict=True):
        gain = " to ".join(dict.fromkeys(f"{edge:.2f}" for edge in edges))
        rows.append((f"Sample at {minute:g} min", f"gain {gain}, noise {plain(sd, 2)}"))
    return [(f"{label} ({k + 1}: {assay.name})" if count > 1 else label, text) for label, text in rows]


def hyperparameter_rows(shared: Shared) -> list[tuple[str, str]]:
    """A label and a value in plain words, for each hyperparameter."""
    settings, unused = shared.settings, {"gain", "noise"}
    if not any("spread" in assay.uses for assay in shared.experiments):
        unused |= {"spread"} if settings.start else {"spread", "start"}
    if not any(assay.positional for assay in shared.experiments):
        unused |= {"length", "decades"}
    rows = [(_WORDS[name][0], _worded(shared, name)) for name in _WORDS if name in set(scannable(settings)) - unused]
    return rows + [row for k, noise in enumerate(each(settings.noise)) for row in _noise_rows(shared, k, noise)]


def clocks(shared: Shared) -> str:
    """From when the times count."""
    if not shared.release:
        return "Times count from the start of S phase."
    return (
        "Trep and firing times count from the release, as the data's own minutes do. Mean times and the rate count "
        f"from the start of S phase, which is taken to be {shared.release:g} min after it."
    )


def assumed(shared: Shared) -> list[str]:
    """What every fit takes on trust, what this one does besides, and from when its times count."""
    model = f"Origins fire independently of each other, and every fork moves at {plain(shared.settings.v)} kb/min."
    return [model, *shared.assumed, clocks(shared)]


def warning_lines(flags: Iterable[Flag]) -> list[str]:
    """As the terminal and the notes have them."""
    return [f"Warning: {warning}" for warning in sentences(flags)]


def hyperparameters(shared: Shared, said: Sequence[Flag] = ()) -> list[str]:
    """The same as lines of text, with what was assumed, and what to beware of unless it has been `said`."""
    rows, stops = hyperparameter_rows(shared), any(assay.synchronous for assay in shared.experiments)
    width = max(len(label) for label, _ in rows)
    return [
        f"Settings for the whole genome, chosen on {shared.basis}:",
        *(f"  {label:{width}}  {value}" for label, value in rows),
        clocks(shared) + " Any part of S phase after the last sample is extrapolated." * stops,
        *(f"Assumed: {line}" for line in shared.assumed),
        *warning_lines(flag for flag in shared.flags if flag not in said),
    ]


def outcome(genome: Genome, further: Sequence[str] = ()) -> list[str]:
    """How the fits went. `further` are warnings about the folder."""
    lines = [f"Warning for {warning}" for warning in sentences(genome.chromosome_flags())]
    if (share := genome.mixed) is not None:
        lines.append(f"R-hat for polarity is under {MAX_R_HAT} in {share:.1%} of bins.")
    lines += [f"Warning: {warning}" for warning in (*genome.sampler_flags(), *further)]
    chances = [p for one in genome.chromosomes.values() for p in one.summary.origins.probability]
    origins, doubtful = len(chances), sum(p < PROBABLE for p in chances)
    count = f"Fitted {len(genome.chromosomes)} of {len(genome.names)} chromosomes, and called {origins:,} origins."
    count += f" {origins - doubtful:,} of them are probable, and in origins.bed." * bool(doubtful)
    return [*lines, *sentences(genome.problems()), *[count] * genome.positional]
