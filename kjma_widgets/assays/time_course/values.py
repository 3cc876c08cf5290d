"""What the numbers in the files measure, and how they become the unreplicated fraction s."""

import re

import numpy as np

from ..._checks import Array
from ...formats.experiment import Experiment, central_range
from ...formats.request import CONTROL
from ...formats.source import quoted
from ...formats.tables.headings import words
from ...formats.values import KINDS

_ENOUGH = 200_000  # Values of a sample by which to judge it.
_CURE = f"Say what they are with values= (--values on the command line): {', '.join(KINDS)}."


class _Course:
    """The range of the values and their mean at each time, both blind to the outer 2%."""

    def __init__(self, samples: list[Array], times: list[float]) -> None:
        samples = [np.clip(sample, -1e30, 1e30) for sample in samples]
        bounds = np.array([central_range(sample) for sample in samples])
        means = np.array([np.clip(sample, *bound).mean() for sample, bound in zip(samples, bounds, strict=True)])
        self.low, self.high = bounds.min(), bounds.max()
        self.means = np.array([means[np.equal(times, time)].mean() for time in np.unique(times)])

    def within(self, low: float, high: float) -> bool:
        return bool(low <= self.low and self.high <= high)

    def moves(self, least: float) -> bool:
        """Whether the mean changes by at least this signed amount, and never turns far back.

        Among five times or more, two may have been swapped. That is for `order.check` to say.
        """
        means = self.means * np.sign(least)
        change = means[-1] - means[0]
        if change >= abs(least) and (np.maximum.accumulate(means) - means).max() <= change / 3:
            return True
        ordered = np.sort(means)
        moved = np.count_nonzero(np.abs(ordered - means) > np.ptp(means) / 20)
        reversed_ = np.count_nonzero(np.abs(ordered[::-1] - means) > np.ptp(means) / 20)
        return bool(
            len(means) >= 5
            and moved <= 2
            and reversed_ > moved
            and np.ptp(means) >= max(abs(least), 0.2 * np.abs(means).max())
        )

    def __str__(self) -> str:
        first, last = self.means[[0, -1]]
        trend = f"their mean goes from {first:.3g} to {last:.3g}" if len(self.means) > 1 else "there is one time only"
        return f"most lie between {self.low:.3g} and {self.high:.3g}, and {trend}"


def _infer(samples: list[Array], times: list[float], course: _Course) -> str | None:
    least, most = course.means.min(), course.means.max()
    if all(np.count_nonzero(sample) > len(sample) / 2 for sample in samples):
        covered = _Course([sample[sample != 0] for sample in samples], times)  # Zero often stands for no reads.
        grows = len(covered.means) == 1 or covered.moves(0.02)
        # A duplication or a deletion takes its stretch out of the range. A clear rise makes up for that.
        core = np.array([np.quantile(sample[sample != 0], [0.25, 0.75]) for sample in samples])
        in_range = covered.within(0.5, 2.7) or (covered.moves(0.4) and core.min() > 0.8 and core.max() < 2.3)
        if grows and in_range and covered.means.min() > 0.85 and covered.means.max() > 1.1:
            return "copies"
    # Ratios scaled to a mean of 1 or 0 can drift in time too, but do not leave it far behind.
    if course.within(-0.6, 1.6) and -0.1 < least < 0.85 and 0.15 < most < 1.1:
        if course.moves(-0.1):
            return "unreplicated"
        if course.moves(0.1):
            return "replicated"
    if course.within(-30, 130) and most < 105 and course.moves(10):
        whole = all((sample == np.round(sample)).all() for sample in samples)
        if not whole or (course.high <= 100 and most > 2.5 * least):  # Otherwise they may be read counts.
            return "percent"
    return None


def _direction(headings: list[str]) -> str | None:
    """What the columns' headings call the values, if they agree: "replicated", "unreplicated" or "log"."""
    said = set()
    for heading in headings:
        parts = words(heading)
        text = "".join(parts)
        if any(re.fullmatch(r"(log|ln)(2|10)?(ratio|fc|r)?", word) for word in parts):
            said.add("log")
        elif re.search("(un|non|not)replicated", text):
            said.add("unreplicated")
        elif "replicated" in text or "hl" in parts:  # Heavy–light DNA, in a density transfer.
            said.add("replicated")
    return said.pop() if len(said) == 1 else None


def _as_headed(direction: str, headings: list[str], course: _Course) -> str | None:
    """The kind that the headings name, if the values can be that."""
    if direction == "log" or course.moves(0.1 if direction == "unreplicated" else -0.1):
        return None
    if course.within(-30, 130) and course.high > 3:
        return "percent" if direction == "replicated" else "percent-unreplicated"
    # A spreadsheet stores a percentage as a fraction, which only a trend can tell from a few percent.
    percent = any("percent" in words(heading) for heading in headings)
    plain = not percent or course.moves(0.1) or course.moves(-0.1)
    return direction if plain and course.within(-0.6, 1.6) and course.means.max() < 1.1 else None


def _identify(experiment: Experiment) -> str:
    """The kind of value in the samples, with notes on that."""
    times, given, headings = experiment.times, experiment.stated_values, [track.column for track in experiment.tracks]
    samples = [values[:: len(values) // _ENOUGH + 1].copy() for values in map(experiment.pooled, range(len(times)))]
    course, direction = _Course(samples, times), _direction(headings)
    name = given or (_as_headed(direction, headings, course) if direction else _infer(samples, times, course))
    if name is None:
        headed = f", under the heading {quoted(headings[0])}" if direction else ""
        raise ValueError(
            f"It is not clear what the values measure: {course}{headed}. {_CURE} "
            f"Read counts need {CONTROL}, and log ratios must first be turned into copy numbers."
        )
    kind = KINDS[name]
    s = kind.offset + kind.slope * course.means
    if not -0.75 < np.median(s) < 1.75:
        raise ValueError(f"The values cannot be {kind.words}: {course}. {_CURE}")
    if given:
        notes = [f"Values are {kind.words}, as stated."] * (name != "counts")
    else:
        notes = [f"Values were taken as {kind.words}{', as headed' if direction else ''}: {course}."]
    notes.append(f"The unreplicated fraction is s = {kind.formula}, and minutes count from the release of the culture.")
    if s[-1] > s[0] + 0.1:
        notes.append("Read this way, less DNA is replicated at the last time than at the first. Check the settings.")
    experiment.notes += notes
    return name


def to_unreplicated(experiment: Experiment) -> None:
    """Replace the values by s."""
    name = _identify(experiment)
    if name in ("copies", "counts") and (zeros := experiment.mask(lambda values: values == 0)):
        experiment.notes.append(f"A copy number of 0 was taken as missing, in {zeros:,} place(s).")
    for one in experiment.chromosomes.values():
        one.values = KINDS[name].offset + KINDS[name].slope * one.values
