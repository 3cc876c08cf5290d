"""Samples without times, of which nothing shows the assay. They are described, and never guessed at."""

from ...assays import conventions
from ...assays.conventions import Resemblance
from ...formats import read_counts
from ...formats.experiment import Experiment, Unclear, check_magnitudes
from ...formats.request import CONTROL, SELECT
from ...formats.spacing import Uneven
from ...formats.times import IF_A_COURSE
from ...formats.track import Track

PROFILES = Resemblance("profiles with no time of sampling")  # Which may well be a time course that lacks its times.


def resemblance(tracks: list[Track]) -> Resemblance:
    """What they seem to be."""
    offered = conventions.positional().values()
    if found := next(filter(None, (own.resemblance(tracks) for own in offered)), None):
        return found
    if not read_counts.are_counts(tracks):
        return Resemblance("one profile, with no time of sampling") if len(tracks) == 1 else PROFILES
    words = f"read counts without times, as from {' or '.join(own.kind.words for own in offered if own.cells)}"
    if len({track.serves is None for track in tracks}) > 1:
        return Resemblance(words)
    pick = f", and the sample with {SELECT}" * (len(tracks) > 2)
    return Resemblance(words, f" Counts need a sample and its control: name the control with {CONTROL}{pick}.")


def _lacks(track: Track) -> str:
    return f"its {'label' if track.label else 'name'} holds no time, such as 25min or t25"


def on_bins(tracks: list[Track], notes: list[str]) -> Experiment:
    check_magnitudes(tracks)
    try:
        return Experiment.untimed(tracks, notes)
    except Uneven as error:
        raise ValueError(
            f"{tracks[0].name} does not look like timing data: {_lacks(tracks[0])}, and its rows are not even bins. "
            f"{error}"
        ) from None


def question(tracks: list[Track]) -> Unclear:
    words, advice = resemblance(tracks)
    cure = f"{conventions.how_to_state()} {IF_A_COURSE}"
    if tracks[0].listed_at:
        cure = f"Fill in its time, or its assay: {', '.join(conventions.positional())}."
        return Unclear(f"{tracks[0].listed_at}: nothing shows what {tracks[0].name} is. {cure}")
    return Unclear(f"{tracks[0].name}: {_lacks(tracks[0])}. The data look like {words}.{advice} {cure}")
