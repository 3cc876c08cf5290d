"""Warnings and quality-control flags. They are data, and become sentences only here."""

import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from .constants import LEAST_ESS, MAX_R_HAT

# The kinds that mark a stretch of a chromosome. There may be hundreds, so they are not listed among the warnings.
STRETCHES = {
    "gap": "There are no data here, so the profiles come from the neighbours and the prior.",
    "misfit": "The data lie far from the fit. Repeats, such as the rDNA, and changes in copy number do this.",
    "late": "This stretch is mostly copied after the last sample in S phase, so its profiles are extrapolated.",
    "end": "Forks start right at the end of the data. They may well come from an origin beyond it.",
    "sampler": f"The chains disagree about polarity (R-hat above {MAX_R_HAT}), so the bands may be too narrow.",
}
_LEFT = (
    "Copying has not finished by {last:g} min: {share:.1%} of the DNA is unreplicated, and {most:.0%} at {x:g} kb. "
    "Mean time, polarity and all else that is summed over time are cut short. "
)
MESSAGES = STRETCHES | {
    # A program.
    "cut_short": _LEFT + "Give the rate later times.",
    "cut_short_until": _LEFT + "Extend the rate's times to about {until:g} min, if its last values are to go on.",
    "cut_short_for_good": _LEFT + "At the last rates it would not finish by {until:,g} min either. Raise the rate or "
    "v, and give the rate later times.",
    "never_copied": _LEFT
    + "Times there are lower bounds. The change leaves that place almost out of every fork's reach.",
    "design_cut_short": _LEFT + "Give the design a longer Duration in the workbench, or a higher rate.",
    "correlation_cut_short": "Copying has not finished by {last:g} min: {most:.0%} is unreplicated at {x:g} kb. Later "
    "times count as {last:g}, which distorts the correlation. Give the rate later times.",
    # The data, as they are read.
    "sample_order": "The sample at {second:g} min has less DNA replicated ({less:.0%}) than that at {first:g} min "
    "({more:.0%}). Are samples swapped, or wrongly scaled? Check their names, or state the minutes with <times>.",
    "sample_contrast": "Early and late places differ less at {minute:g} min than both before and after. Is that sample "
    "swapped with another, or did its culture lose step? Check the names, or state the minutes with <times>.",
    "outliers": "{count:,} bin(s) of the {name} hold outliers far beyond all other values, and were taken as missing: "
    "{places}.",
    "copy_number": "There are {how} copies of this stretch than replication can give, as in a duplication, a deletion "
    "or a repeat. It was taken as missing, so what is inferred there comes from its neighbours and the prior.",
    "few_samples": "Only {count} of the {samples} samples of the {name} have data here, so this chromosome is far less "
    "certain than the others. Check that the files are whole.",
    "flipped_directions": "The fork directions of {name} seem to have the other sign: forks should move outward at the "
    "ends of a chromosome, and away from sharp origins. If so, all the results are upside down. Give <flip=True> to "
    "turn the sign, or leave it out if it is given.",
    "opposite_signs": "The fork directions of {name} run against what {other} shows (r = {r:.2f}): forks should "
    "move from early places to late ones. Give <flip=True> to turn their sign, or leave it out if it is given.",
    "flipped_score": "The score of {name} seems to be upside down: it should peak at origins, and fall towards the "
    "ends of a chromosome. Give <flip=True> if it is lower where DNA is copied earlier, or leave it out if given.",
    "early_high": "The times of {name} seem to be upside down: they should be lowest at origins, and rise towards the "
    "ends of a chromosome. If these values are higher where DNA is copied earlier, give <assay=timing-score>.",
    "upside_down": "The timing of {name} seems to be upside down: it should be earliest at sharp origins, and later "
    "towards the ends of a chromosome. Check which sample is the control, or the order of the fractions.",
    "not_minutes": "The slopes of these times would mean forks of about {v:.2g} kb/min, where most do 1 to 3. Are they "
    "minutes? If they are a score on some other scale, give <assay=timing-score>.",
    "origins_beyond": "{name} has origins beyond the end of {places}. Is it of another assembly than the data?",
    "origins_unfounded": "The data show little more firing at the known origins than anywhere else. Are they of "
    "another assembly, or another organism? If in doubt, leave out <origins>.",
    # Before the work starts.
    "implausible_speed": "No known fork moves at v = {v:g} kb/min: most do 1 to 3, and those of bacteria up to about "
    "60. Check that v is in kb/min. As it is, this may take about {time}.",
    "long_scan": "The scan may take about {time}. Fewer values would be quicker, as would leaving out "
    "the highest v and the shortest length or duration.",
    "long_fit": "The fit may take about {time}. Wider bins would be quicker, as would a shorter stretch of the genome "
    "or a prior with a longer length or duration.",
    # Hyperparameters.
    "grid_edge": "The best {name}, {value:g}, lies at the edge of the range searched ({low:g} to {high:g}). "
    "Give <{name}> yourself, or look further with kjma.scan.",
    "noise_edge": "The best {name}, {value:g}, lies at the edge of the range searched ({low:g} to {high:g}). Check "
    "that the data are what they were taken for.",
    "clock_edge": "The best {name} lies at the edge of the range searched. Give <{name}> and <v> yourself.",
    "smoothed": "The tracks look smoothed, so {bins} bins count as one measurement. Origins come out broader than they "
    "are, and the bands are rough. Use unsmoothed data if you have them.",
    "disagreement": "The experiments disagree by more than their noise. They are weighted so that none loses much more "
    "than {loss:.0%} of the variance that it explains alone. Fit each alone to see where they differ.",
    "flat_posterior": "The posterior is too flat at the fit for its log_evidence to be exact.",
    "scan_stopped": "{count} of the scan's {fits} fits were not reached, and are NaN.",
    "scan_failed": "{count} of the scan's {fits} fits did not converge, and are NaN.",
    "scan_flat": "{count} of the scan's {fits} fits have a posterior too flat for the evidence to be exact.",
    # The MAP estimate.
    "cancelled": "The fit did not converge: it was cancelled.",
    "not_converged": "The fit did not converge: {reason}. Give a smaller <decades>, which narrows the prior.",
    "poor_fit": "The best fit misses the data by {ratio:.2g} times the noise. Check that the data are what they were "
    "taken for, such as unreplicated fractions, and any hyperparameter that you gave.",
    # Sampling.
    "stopped": "Sampling was stopped after {draws} of {asked} draws a chain, and they have not been checked. "
    "posterior.diagnostics() shows whether they are enough.",
    "few_draws": "With {draws} draws a chain there is no telling whether they can be trusted. Ask for 500 or more.",
    "not_gaussian": "The posterior is far from Gaussian, so these Laplace draws fit the data much worse than they "
    'should and their bands are not to be trusted. Use method="hmc".',
    "r_hat": "The chains disagree about {name} near {x:g} kb (R-hat {r_hat:.2f}, where under "
    f"{MAX_R_HAT} is wanted), so the bands may be too narrow. "
    "Try {argument}={value}. posterior.diagnostics({name!r}) shows where.",
    "ess": "In places, the draws of {name} are worth only {ess:.0f} independent ones, where "
    f"{LEAST_ESS} are wanted, so the edges of the bands are rough. "
    "Try {argument}={value}.",
    "divergences": "{share:.1%} of the trajectories diverged, so part of the posterior may have been missed. Try a "
    "longer <warmup>, or a prior with fewer <decades>.",
    # The posterior-predictive check: a statistic of the residuals is too high or too low.
    "scatter_high": "The data scatter more about the fit than the noise allows. Raise the noise, or check v and the "
    "prior.",
    "scatter_low": "The data scatter less than the noise says, so the bands are too wide. Lower the noise.",
    "outliers_high": "More points lie far from the fit than the noise allows. Try Noise(sd, tails=4).",
    "along_genome_high": "Neighbouring bins miss the fit in the same way. Try a shorter prior length, another v, or "
    "Noise(sd, correlation=...).",
    "along_genome_low": "Neighbouring bins are less alike than the noise says. Lower its correlation.",
    "between_times_high": "The samples of a bin miss the fit in the same way. Try Noise(sd, shared=...).",
    "between_times_low": "The samples of a bin are less alike than the noise says. Lower its shared part.",
    # A genome.
    "no_signal": "Neighbouring bins are no more alike than chance makes them, so the data show no replication signal, "
    "and no origins are called. Check that the cells were in S phase, and that the rows have their own positions.",
    "unmixed": "The chains disagree in {share:.0%} of bins, so bands may be too narrow. Ask for more <draws>.",
    "unchecked": "There are too few draws to check the bands. Ask for more <draws>.",
    "extrapolated": "Most of the fibres are from {first:.0f} to {last:.0f} min. Beyond that the rate is extrapolated.",
    "failed": "{chrom} failed: {reason}",
    "unfinished": "The run has not finished: some chromosomes are missing. Run it again to resume.",
    "other": "{text}",  # From a saved file that kept only the sentence.
}

# The hyperparameters that `invert` takes as keywords, and the command as flags.
SETTABLE = (
    "v",
    "s_phase",
    "doubling",
    "start",
    "spread",
    "blur",
    "pulse",
    "avrami",
    "rate",
    "decades",
    "length",
    "duration",
    "interaction",
)

_quiet = ContextVar("quiet", default=False)


class InferenceWarning(UserWarning):
    """A result should not be trusted as it is. The message says why, and what to try."""


@dataclass(frozen=True)
class Flag:
    """A warning or a quality-control flag, as a result's ``flags`` hold it. ``str(flag)`` is its sentence.

    Attributes
    ----------
    kind : str
        Such as "r_hat", "smoothed" or "gap".
    values : dict
        The numbers and names that it quotes.
    chrom : str
        Empty if it concerns the whole result.
    start, end : float or None
        The stretch that it concerns, in kb.

    Examples
    --------
    >>> print(Flag("gap", chrom="chr12", start=451, end=469))
    chr12, 451 to 469 kb: There are no data here, so the profiles come from the neighbours and the prior.
    """

    kind: str
    values: Mapping[str, Any] = field(default_factory=dict, hash=False)
    chrom: str = ""
    start: float | None = None
    end: float | None = None

    def __str__(self) -> str:
        stretch = "" if self.start is None else f"{self.start:,.0f} to {self.end:,.0f} kb"
        place = ", ".join(filter(None, (self.chrom, stretch)))
        kind = "noise_edge" if self.kind == "grid_edge" and self.values["name"] not in SETTABLE else self.kind
        message = re.sub(
            r"<([^<>=]+)(?:=([^<>]+))?>", lambda found: _setting(found[1], found[2], self.values), MESSAGES[kind]
        )
        if "{chrom}" in message:
            return message.format(chrom=place, **self.values)
        return f"{place}: " * bool(place) + message.format_map(self.values)


def _setting(name: str, value: str | None, values: Mapping[str, Any]) -> str:
    """What a message writes as <name> or <name=value>, as a keyword and as a flag. A result is read by either door."""
    name = name.format_map(values)
    flag = "--" + name.replace("_", "-")
    if value is None:
        return f"{name} ({flag})"
    return f"{name}=True ({flag})" if value == "True" else f'{name}="{value}" ({flag} {value})'


def overlaps(flag: Flag, start: float, end: float) -> bool:
    """Whether it marks a stretch that touches this one, in kb."""
    return flag.start is not None and flag.end is not None and flag.start <= end and start <= flag.end


def distinct(flags: Iterable[Flag]) -> tuple[Flag, ...]:
    """Each once."""
    return tuple(dict.fromkeys(flags))


def sentences(flags: Iterable[Flag]) -> tuple[str, ...]:
    """The warnings among some flags."""
    return tuple(str(flag) for flag in flags if flag.kind not in STRETCHES)


def warn(flags: Iterable[Flag], depth: int = 1) -> None:
    """Warn on behalf of the public function that calls this, `depth` frames below the user's code."""
    for message in () if _quiet.get() else sentences(flags):
        warnings.warn(message, InferenceWarning, stacklevel=2 + depth)


@contextmanager
def quietly() -> Iterator[None]:
    """For a caller that shows the flags itself. Unlike `warnings.catch_warnings`, this touches only its own thread."""
    token = _quiet.set(True)
    try:
        yield
    finally:
        _quiet.reset(token)
