"""What headings, labels and file names say of the kind of experiment."""

import re

from ...formats.tables.headings import names_a_replication_time, names_an_error, words
from ...formats.track import Track

_EXTENSIONS = re.compile(r"(\.(gz|bw|bigwig|wig|bed|bdg|bg|bedgraph|[ct]sv|txt|xlsx?))+$", re.IGNORECASE)
# As in ENCODE's wgEncodeUwRepliSeqHelas3G1bPctSignalRep1.
_RUN_TOGETHER = re.compile(r"(?<=[a-z0-9])(G1b?|S[1-4]|G2)(?=Pct|Aln|Raw)")
# Each is matched against a text's words, parted by spaces.
_MEASURES = {
    "directions": r"\b(rfd|polarity|directionality)\b",
    "mean-time": r"\bmean ?(replication )?time\b|\bmean t ?rep\b|\bt ?rep mean\b",
    "median-time": r"\bmedian ?(replication )?time\b|\btrep\b|^t rep\b",
}
_METHODS = {
    "directions": r"\bok ?seq",
    "sort-seq": r"sort ?seq",
    "marker-frequency": r"(?<![a-z])mfa(seq)?(?![a-z])|marker ?freq",
    "repli-seq": r"repli ?seq|\blog ?2? (e ?l|l ?e|early late|late early)\b",
}
_FRACTION = re.compile(r"\b(s[0-9]{1,2}|g1b?|g2|early|mid|middle|late|e|l)\b(?: s\b)?")
_SORTED = re.compile(r"\b(s( ?phase)?)\b")
_GROWING = re.compile(r"\b(exp|expo|exponential|growing|async|asynchronous|log ?phase)\b")
_RESTING = re.compile(r"\b(g[12]|control|ctrl|input|non ?rep(licating)?|stat|stationary)\b")
_PARTICULAR = re.compile(r"\b((gsm|srr|err|encff)[0-9]\w*|chr(om(osome)?)? ?([0-9]+|[ivx]+|[ym]))\b")


def label(track: Track) -> str:
    return track.label or _EXTENSIONS.sub("", track.file)


def spaced(text: str) -> str:
    return " ".join(words(_RUN_TOGETHER.sub(r" \1 ", _EXTENSIONS.sub("", text))))


def _only(patterns: list[tuple[str, str]], text: str) -> str:
    found = {assay for assay, pattern in patterns if re.search(pattern, spaced(text))}
    if "mean-time" in found:
        found.discard("median-time")  # As in "mean Trep".
    return found.pop() if len(found) == 1 else ""


def by_heading(track: Track) -> str:
    return "" if names_an_error(track.column) else _only([*_MEASURES.items()], track.column)


def is_some_time(track: Track) -> bool:
    return names_a_replication_time(track.column)


def by_name(track: Track, own: bool = False) -> str:
    """The assay that its labels name, or else its file, unless only its `own` count."""
    if names_an_error(track.column):
        return ""
    texts = [*track.names[::-1]] + ([] if own else [track.file, track.title])
    return next(filter(None, (_only([*_MEASURES.items(), *_METHODS.items()], text) for text in texts)), "")


def _own(track: Track) -> str:
    """What tells a sample from the others."""
    return spaced(" ".join([*track.names, label(track)]))


def fraction(track: Track) -> str:
    """Such as "s3", "g1b" or "early"; or nothing."""
    found = _FRACTION.findall(re.sub(r"\bhela s3\b", "", _own(track)))
    found = [word for word in found if len(word) > 1] or found
    if len(set(found)) != 1:
        return ""
    return {"e": "early", "l": "late", "middle": "mid"}.get(found[0], re.sub(r"^s0(?=.)", "s", found[0]))


def cells(track: Track) -> str:
    """The assay for which such cells are sequenced beside a control."""
    sorted_, growing = _SORTED.search(_own(track)), _GROWING.search(_own(track))
    return "" if bool(sorted_) == bool(growing) else "sort-seq" if sorted_ else "marker-frequency"


def whole_name(track: Track) -> str:
    """Its file and label, less what differs between the files of one sample's chromosomes."""
    return " ".join(_PARTICULAR.sub(" ", f"{spaced(track.file)} {spaced(track.label)}").split())


def stem(track: Track) -> str:
    """What the fractions of one experiment, or a sample and its control, share of their names."""
    text = f"{whole_name(track)} {_PARTICULAR.sub(' ', spaced(track.names[0])) if track.names else ''}"
    for pattern in _FRACTION, _SORTED, _GROWING, _RESTING:
        text = pattern.sub(" ", text)
    return " ".join(word for word in text.split() if word != "phase")
