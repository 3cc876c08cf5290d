"""Samples without times, of which nothing shows the assay. They are described, and never guessed at."""

from ...formats import bins, times
from ...formats.chromosomes import listed
from ...formats.request import CONTROL, SELECT
from ...formats.track import Track
from . import counts, naming
from .experiment import STATE, Experiment, Unclear

IF_A_COURSE = f"If this is a time course: {times.CURE[0].lower()}{times.CURE[1:]}"


def looks(tracks: list[Track]) -> str | None:
    """What they seem to be, unless they may well be a time course that lacks its times."""
    if all(map(naming.is_some_time, tracks)):
        return "replication times, which may be means or medians"
    names = [naming.fraction(track) for track in tracks if track.serves is None]
    if names and all(name[:1] == "s" for name in names) and len(set(names)) == len(names):
        numbered = listed([name.upper() for name in sorted(names, key=lambda name: int(name[1:]))], 16)
        return f"{'sorted fractions' if len(names) > 1 else 'one fraction'} of S phase ({numbered}), as from Repli-seq"
    if counts.look_like(tracks):
        return "read counts without times, as from sort-seq or marker frequency"
    return "one profile, with no time of sampling" if len(tracks) == 1 else None


def _lacks(track: Track) -> str:
    return f"its {'label' if track.label else 'name'} holds no time, such as 25min or t25"


def experiment(tracks: list[Track], notes: list[str]) -> Experiment:
    try:
        return Experiment.of("", looks(tracks) or "profiles with no time of sampling", tracks, notes)
    except bins.Uneven as error:
        raise ValueError(
            f"{tracks[0].name} does not look like timing data: {_lacks(tracks[0])}, and its rows are not even bins. "
            f"{error}"
        ) from None


def question(found: Experiment) -> Unclear:
    first, more = found.tracks[0], ""
    if found.looks.startswith("one fraction"):
        more = " Alone it says nothing of timing: give the others too."
    elif found.looks.startswith("read counts") and len({track.serves is None for track in found.tracks}) == 1:
        pick = f", and the sample with {SELECT}" * (len(found.tracks) > 2)
        more = f" Counts need a sample and its control: name the control with {CONTROL}{pick}."
    return Unclear(f"{first.name}: {_lacks(first)}. The data look like {found.looks}.{more} {STATE} {IF_A_COURSE}")
