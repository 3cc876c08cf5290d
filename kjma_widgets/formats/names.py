"""What labels and file names say of a sample: which cells it is from, and which others go with it."""

import re

from .tables.headings import words
from .track import Track

_EXTENSIONS = re.compile(r"(\.(gz|bw|bigwig|wig|bed|bdg|bg|bedgraph|[ct]sv|txt|xlsx?|mat|depth))+$", re.IGNORECASE)
# As in ENCODE's wgEncodeUwRepliSeqHelas3G1bPctSignalRep1.
_RUN_TOGETHER = re.compile(r"(?<=[a-z0-9])(G1b?|S[1-4]|G2)(?=Pct|Aln|Raw)")
# Each is matched against a text's words, parted by spaces.
_FRACTION = re.compile(r"\b(s[0-9]{1,2}|g1b?|g2|early|mid|middle|late|e|l)\b(?: s\b)?")
_SORTED = re.compile(r"\b(s( ?phase)?)\b")
_GROWING = re.compile(r"\b(exp|expo|exponential|growing|async|asynchronous|log ?phase)\b")
_RESTING = re.compile(r"\b(g[12]|control|ctrl|input|non ?rep(licating)?|stat|stationary)\b")
# Okazaki fragments on the Watson strand, the forward one, come from forks that move left.
_SIDES = {
    "left": (r"(?<![a-z])(left(ward)?s?( ?moving)?( ?forks?)?|watson)(?![a-z])", r"\b(forward|fwd?|plus|top|w|f)\b"),
    "right": (
        r"(?<![a-z])(right(ward)?s?( ?moving)?( ?forks?)?|crick)(?![a-z])",
        r"\b(reverse|rev|minus|bottom|c|r)\b",
    ),
}
_PARTICULAR = re.compile(r"\b((gsm|srr|err|encff)[0-9]\w*|chr(om(osome)?)? ?([0-9]+|[ivx]+|[ym]))\b")


def label(track: Track) -> str:
    """Its own, or else the name of its file."""
    return track.label or _EXTENSIONS.sub("", track.file)


def spaced(text: str) -> str:
    """The words of a heading or a file's name, in lower case and parted by spaces."""
    return " ".join(words(_RUN_TOGETHER.sub(r" \1 ", _EXTENSIONS.sub("", text))))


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
    """Whether its cells are called "sorted" for S phase or "growing"; or nothing."""
    sorted_, growing = _SORTED.search(_own(track)), _GROWING.search(_own(track))
    return "" if bool(sorted_) == bool(growing) else "sorted" if sorted_ else "growing"


def side(track: Track, plainly: bool = False) -> str:
    """Whether it counts forks that move "left" or "right", or their strand; or nothing.

    Words such as plus and minus may mean other things, and do not say so `plainly`.
    """
    for text in _own(track), spaced(track.file) * bool(track.label):
        for k in range(1 if plainly else 2):
            if len(found := [name for name, patterns in _SIDES.items() if re.search(patterns[k], text)]) == 1:
                return found[0]
    return ""


def without_side(text: str) -> str:
    """What the names of the two directions' tracks share."""
    for pattern in (pattern for patterns in _SIDES.values() for pattern in patterns):
        text = re.sub(pattern, " ", text)
    return " ".join(text.split())


def whole_name(track: Track) -> str:
    """Its file and label, less what differs between the files of one sample's chromosomes."""
    return " ".join(_PARTICULAR.sub(" ", f"{spaced(track.file)} {spaced(track.label)}").split())


def stem(track: Track) -> str:
    """What the fractions of one experiment, or a sample and its control, share of their names."""
    text = f"{whole_name(track)} {_PARTICULAR.sub(' ', spaced(track.names[0])) if track.names else ''}"
    for pattern in _FRACTION, _SORTED, _GROWING, _RESTING:
        text = pattern.sub(" ", text)
    return " ".join(word for word in text.split() if word != "phase")
