"""What a column's heading says of it."""

import re
from functools import lru_cache

_UNITS = {"bp": "bp", "nt": "bp", "kb": "kb", "kbp": "kb", "mb": "Mb", "mbp": "Mb"}
_MINUTES = {r"min(ute)?s?": 1.0, r"h(ou)?rs?|h": 60.0, r"s|sec(ond)?s?": 1 / 60}

# Matched against a heading's words joined together, without its unit of length.
_ROLES = {
    role: re.compile(pattern)
    for role, pattern in {
        "chromosome": r"(chr|chrom|chromosome?|contig|scaffold)(name|id|no|num|number)?|seq(names?|id)",
        "start": r"(chr|chrom|bin|window)?(start|begin)(pos|position)?|from",
        "end": r"(chr|chrom|bin|window)?(end|stop)(pos|position)?|to",
        "position": r"(chr|chrom|chromosome|chromosomal|genomic|bin|window)?"
        r"(pos|position|coord|coordinates?|location|mid|middle|midpoint|cent(re|er))|x",
        "time": r"(t|tp|time|timepoint)((after|post|since|from)release)?(in)?(min(ute)?s?|h|hrs?|hours?|sec(ond)?s?)?"
        r"|times|min(ute)?s?((after|post|since|from)release)?|hours?",
        "sample": r"(sample|library|track)(name|id)?|variable",
        "replicate": r"(bio|biological)?(rep|replicate|replica|repeat)(id|no|number)?",
        "condition": r"condition|strain|genotype|treatment",
        "file": r"file(name|path)?|path",
        "annotation": r"name|id|strand|width|length|size|index|bin|row|unnamed[0-9]*|gc(content|percent)?"
        r"|mappability|thick(start|end)|itemrgb|(percent|pct|frac(tion)?)?(gc|mappable)(frac(tion)?)?|blacklist(ed)?"
        r"|(bin|window|probe|gene)(id|name|index|no|number|size|length|width)|genes?|(n|num)genes|genedensity",
        "value": r"(data)?values?|score|signal|ratio|s|(relative)?(copynumbers?|copies)|cn|(read)?counts?|reads"
        r"|coverage|depth|rfd|trep(min)?"
        r"|(percent(age)?|pct|fraction|frac)?((un)?replicated|hl)?(percent(age)?|pct|fraction)?",
    }.items()
}
_ERRORS = {"err", "error", "errors", "sd", "se", "sem", "std", "stdev", "stderr", "uncertainty"}
_STATISTIC = re.compile(r"\b(var|variance|cv|ci|lower|upper|[pq] ?val(ue)?|fdr)\b|^(n|num) \w|\w n$|^n$")
_REPLICATION_TIME = re.compile(r"\b(t ?rep|(mean|median|replication) ?time)\b")
_CONTROL = re.compile(r"(?<![a-z0-9])(g[12]|control|ctrl|input|non[ _.-]?rep(licating)?|stationary)(?![a-z0-9])")


def words(heading: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=Kb|Bp|Mb|KB)", " ", heading).lower().replace("%", " percent "))


def length_unit(heading: str) -> str | None:
    return next((_UNITS[word] for word in words(heading) if word in _UNITS), None)


def minutes_in_unit(heading: str) -> float | None:
    """How many minutes a unit of the time column is, if its heading names one."""
    return next((n for unit, n in _MINUTES.items() for word in words(heading) if re.fullmatch(unit, word)), None)


@lru_cache(maxsize=4096)
def role(heading: str) -> str:
    """One of the keys of `_ROLES`, or nothing."""
    if not (parts := words(heading)):
        return ""
    if not (joined := "".join(word for word in parts if word not in _UNITS and word != "in")):
        return "position" if length_unit(heading) else ""
    # What stands in brackets may be a remark, as in "position (sacCer3)".
    bare = "".join(words(re.sub(r"[(\[].*", "", heading)))
    for text in filter(None, (joined, bare)):
        if found := next((name for name, pattern in _ROLES.items() if pattern.fullmatch(text)), ""):
            return found
    return ""


def is_unit(cell: str) -> bool:
    parts = words(cell)
    return len(parts) == 1 and bool(parts == ["percent"] or length_unit(cell) or minutes_in_unit(cell))


def names_an_error(heading: str) -> bool:
    return bool(_ERRORS.intersection(words(heading)))


def names_a_statistic(heading: str) -> bool:
    """Of the values beside it, such as their error or the reads behind them."""
    return names_an_error(heading) or _STATISTIC.search(" ".join(words(heading))) is not None


def names_a_replication_time(heading: str) -> bool:
    return _REPLICATION_TIME.search(" ".join(words(heading))) is not None and not names_an_error(heading)


def names_a_control(label: str) -> bool:
    return _CONTROL.search(label.lower()) is not None
