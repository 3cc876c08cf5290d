"""The minute at which each sample was taken, from its label or the name of its file."""

import re
from typing import Any, NamedTuple

from .. import _checks
from .chromosomes import listed
from .request import SELECT
from .source import quoted
from .track import Track

CURE = (
    "Give the minutes, one per sample and in the files' order, with times= (--times on the command line) "
    "or in a sample sheet."
)
IF_A_COURSE = f"If this is a time course: {CURE[0].lower()}{CURE[1:]}"

_NUMBER = r"([0-9]+(?:[.,p][0-9]+)?)"
_WITH_UNIT = re.compile(rf"(?<![0-9]){_NUMBER}[ _-]?min(?:ute)?s?(?![a-z])")
_AFTER_T = re.compile(rf"(?<![a-z0-9])t(?:ime)?[_=]?{_NUMBER}(?![a-z0-9]|[.,][0-9])")
_DOUBTFUL = re.compile(
    r"""
      (?<![a-z0-9]) (t|time)? [0-9]{1,3} [ _-]? (h|hrs?|hours?|s|secs?|seconds?) (?![a-z])  # 1h30min, t30_sec
    | (?<![a-z0-9]) (t|time)? [0-9]{1,2} _ [0-9] [ _-]? min        # 12_5min
    | (?<![a-z0-9]) (t|time)? [0-9]{1,2} (-|to) [0-9]+ [ _-]? min  # 10-20min
    | (?<![a-z0-9]) (t|time) [0-9]+ _5 (?![a-z0-9])                # t12_5
    | (^|[ _]|(?<![a-z])t) (-|minus) [0-9.]+ [ _-]? min            # before the release
    | ^ t? - [0-9.]+ $
    """,
    re.VERBOSE,
)
# As in 0.5 h, 1h30min and 90 s. In a file's name these are as often the length of a treatment, so only labels count.
_OTHER_UNITS = re.compile(
    rf"(?<![a-z0-9.,])(?<![0-9][_-])[tx]?"
    rf"(?:{_NUMBER}[ _]?h(?:ou)?r?s?(?:[ _]?([0-9]+)[ _]?min)?|{_NUMBER}[ _]?(?:s|secs?))(?![a-z0-9])"
)
_REPLICATE = re.compile(r"(?<![a-z0-9])(rep(licate)?[ _.-]?[a-z0-9]{1,2}|r[0-9]|[a-f0-9])(?![a-z0-9])")
# Labels inside a file say less than its name must. Each is put into the spelling of a file's name.
_SHORTHAND = [
    (re.compile(pattern), spelled)
    for pattern, spelled in (
        (r"(?<=[0-9]) ?['′’]$", "min"),
        (r"(?<=[0-9])\.min", "min"),  # R turns "10 min" into X10.min.
        (r"^x?(?=[0-9]+([.,][0-9]+)?([ _-]?([a-f]|r(ep)?[0-9]+)|min.*)?$)", "t"),
        (r"(?<![a-z0-9])(tp|t|time ?(point)?)[ _=]*(?=[0-9])", "t"),
        (r"(?<![a-z0-9])(t[0-9.,]+)([a-f]|r(?:ep)?[0-9]+)(?![a-z0-9])", r"\1 \2"),
    )
]


class Time(NamedTuple):
    minute: float
    has_unit: bool


def _in_minutes(match: re.Match[str]) -> str:
    hours, minutes, seconds = (float(re.sub("[,p]", ".", number or "0")) for number in match.groups())
    return f"{60 * hours + minutes + seconds / 60:.6g}min"


def _spelled_out(label: str) -> str:
    text = label.lower()
    if len(_OTHER_UNITS.findall(text)) == 1 and not _found(
        _OTHER_UNITS.sub(" ", text)
    ):  # Else it may be a treatment's.
        text = _OTHER_UNITS.sub(_in_minutes, text)
    for pattern, spelled in _SHORTHAND:
        text = pattern.sub(spelled, text)
    return text


def _found(text: str) -> list[re.Match[str]]:
    return list(_WITH_UNIT.finditer(text)) or list(_AFTER_T.finditer(text))


def in_label(label: str) -> bool:
    """Whether a label speaks of a time, clearly or not."""
    text = _spelled_out(label)
    return bool(_found(text) or _DOUBTFUL.search(text))


def is_timed(track: Track) -> bool:
    return track.minute is not None or in_label(track.when) or bool(_found(track.file.lower()))


def series(label: str) -> str:
    """What is left of a label without its time and its mark of a replicate."""
    text = _AFTER_T.sub(" ", _WITH_UNIT.sub(" ", _spelled_out(label)))
    return " ".join(word for word in re.split(r"[\W_]+", _REPLICATE.sub(" ", text)) if word not in ("", "t"))


def _time(text: str) -> Time | None:
    """The time in a text that holds one clearly."""
    if not (found := _found(text)):
        return None
    minutes = {float(re.sub("[,p]", ".", match[1])) for match in found}
    # In cdc745min and rep1.25min, some of the digits belong to the word before.
    word = re.search(r"[a-z]*$", text[: found[0].start(1)])
    joined = word is not None and word[0] not in ("", "t", "time")
    unclear = joined and not (found[0][1].isdigit() and max(minutes) < 200)
    if len(minutes) > 1 or max(minutes) >= 10_000 or unclear or _DOUBTFUL.search(text):
        return None
    return Time(minutes.pop(), found[0].re is _WITH_UNIT)


def of_label(label: str) -> Time | None:
    return _time(_spelled_out(label))


def _of_track(track: Track) -> Time:
    if track.minute is not None:
        return Time(track.minute, True)
    if track.listed_at and not is_timed(track):
        raise ValueError(f"{track.listed_at}: this row has no time, and nor has {track.name}. Fill in its minutes.")
    named = _time(track.file.lower())
    if in_label(track.when):
        time = of_label(track.when)
        if time and named and not track.label and time.minute != named.minute:
            raise ValueError(f"{track.name}: its name and its label {quoted(track.when)} differ in time. {CURE}")
    elif track.when or (track.label and (track.series or not named)):  # Only replicates share their file's time.
        raise ValueError(
            f"{track.name}: its label holds no time, such as 25min or t25. {CURE} "
            f"If it is not a sample, name those that are with {SELECT}."
        )
    elif not _found(track.file.lower()):
        raise ValueError(f"{track.name}: its name holds no time, such as 25min or t25. {CURE}")
    else:
        time = named
    if time is None:
        place = f"label {quoted(track.when)}" if track.when else "name"
        raise ValueError(f"{track.name}: the time in its {place} can be read in more than one way. {CURE}")
    return time


def _given(tracks: list[Track], given: Any) -> list[float]:
    times = _checks.axis("times", given).tolist()
    if len(times) != len(tracks):
        labels = [quoted(track.label or track.file) for track in tracks]
        count = f"{len(tracks)} sample(s), {listed(labels, 20)}," if any(t.label for t in tracks) else None
        raise ValueError(f"There are {count or f'{len(tracks)} file(s)'} but {len(times)} time(s). {CURE}")
    if min(times) < 0:
        raise ValueError(f"times must be zero or above, not {min(times):g}. Count minutes from the start.")
    return times


def sample_times(tracks: list[Track], given: Any) -> tuple[list[float], list[str]]:
    """The minutes of each sample, as given or else as named, and notes on that."""
    if given is not None:
        return _given(tracks, given), []
    times, stated = map(list, zip(*map(_of_track, tracks), strict=True))
    named = [track for track in tracks if track.minute is None]
    distinct = sorted(set(times))
    if len(distinct) == 1 and len({track.name for track in named if not track.label}) > 1:
        raise ValueError(f"Every file's name says {times[0]:g} min, which may not be the time of sampling. {CURE}")
    counting = distinct[0] <= 2 and distinct[-1] - distinct[0] == len(distinct) - 1
    if counting and not all(stated):
        track = tracks[stated.index(False)]
        place = "label" if track.when else "name"
        raise ValueError(f"{track.name}: the number in its {place} may count samples, not minutes. {CURE}")
    places = dict.fromkeys("the samples' labels" if track.when else "the file names" for track in named)
    note = f"Times were taken from {' and '.join(places)}{'' if all(stated) else ', as minutes'}."
    return times, [note] if named else []
