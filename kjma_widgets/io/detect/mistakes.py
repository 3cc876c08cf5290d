"""Looking over the experiments that were read for the mistakes that labs make, before anything is fitted."""

from itertools import permutations

from ...assays import conventions, orientation, screening
from ...assays.base import Assay
from ...flags import Flag
from ...formats.chromosomes import is_extrachromosomal

Parts = dict[str, Assay]  # One experiment, on each chromosome.


def _nuclear(parts: Parts) -> Parts:
    return {name: part for name, part in parts.items() if not is_extrachromosomal(name)} or parts


def _own_flags(parts: Parts) -> list[Flag]:
    own = conventions.of(next(iter(parts.values())))
    return screening.missing_samples(parts) + screening.outliers(parts) + own.screen(parts)


def _wrong_sign(parts: Parts) -> str:
    """The kind of flag for that, if the experiment alone shows it."""
    own = conventions.of(next(iter(parts.values())))
    return own.upside_down if own.upside_down and orientation.evidence(parts, own.per_skewness) < -own.sure else ""


def _sign_flags(names: list[str], experiments: list[Parts]) -> list[list[Flag]]:
    """For each experiment. Fork directions that pass alone are also held against the timing of the others."""
    kinds = list(map(_wrong_sign, experiments))
    found = [[Flag(kind, {"name": name})] * bool(kind) for name, kind in zip(names, kinds, strict=True)]
    sound = [k for k, kind in enumerate(kinds) if not kind]
    for k, j in permutations(sound, 2):
        directional = next(iter(experiments[k].values())).directional
        if directional and not found[k] and (r := orientation.opposed(experiments[k], experiments[j])) is not None:
            found[k].append(
                Flag("opposite_signs", {"name": names[k], "other": names[j].replace("The ", "the ", 1), "r": r})
            )
    return found


def screen(names: list[str], experiments: list[Parts]) -> None:
    """Give each part its `flags`, and make gaps of the values that cannot be right."""
    nuclear = list(map(_nuclear, experiments))
    found = list(map(_own_flags, nuclear))
    for parts, own, signs in zip(experiments, found, _sign_flags(names, nuclear), strict=True):
        flags = own + signs
        for name, part in parts.items():
            part.flags = tuple(flag for flag in flags if flag.chrom in ("", name))
