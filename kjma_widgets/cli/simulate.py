"""The `kjma simulate` command: synthetic experiments in files that `kjma invert` reads, beside their truth."""

import argparse
import json
import os
from pathlib import Path

import numpy as np

from .. import _checks
from .._version import __version__
from ..assays import conventions
from ..assays.base import Assay
from ..formats.atomic import write_text
from ..formats.bedgraph import write_bedgraph
from ..formats.bins import edges
from ..formats.chromosomes import listed
from ..formats.tables.writing import tsv
from ..io.detect import circles
from ..io.detect.samples import TRUTH
from ..pipeline.simulated_genome import MOST_NOISE, Chromosome, Population, designed, fitted, noise_at, yeast_like
from .read_options import minutes
from .terminal import quoted

_PREFIX = "simulated_"
_TRACKS = {
    f"{TRUTH}/polarity.bedgraph": "polarity",
    f"{TRUTH}/mean_time.bedgraph": "mean_time",
    f"{TRUTH}/initiations.bedgraph": "initiation_profile",
    f"{TRUTH}/terminations.bedgraph": "termination_profile",
}
_ORIGINS, _SETTINGS, _SIZES = f"{TRUTH}/origins.tsv", f"{TRUTH}/settings.json", f"{TRUTH}/chrom.sizes"
_KB, _CHROMOSOMES, _V, _FRACTIONS, _NOISE = 300, 2, 2.0, 6, 0.05


def _files() -> dict[str, str]:
    """The name of each kind's file."""
    return {key: f"{_PREFIX}{key}{own.suffix}" for key, own in conventions.offered().items()}


def _all_files() -> list[str]:
    return [*_files().values(), *_TRACKS, _ORIGINS, _SETTINGS, _SIZES]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, offered, default = parser.add_argument, conventions.offered(), conventions.default().key
    fractionated = " or ".join(own.kind.words for own in offered.values() if own.takes_fractions)
    add("--out", type=Path, required=True, metavar="DIR", help="the folder to write")
    add("--assay", action="append", choices=list(offered), help=f"the experiment; may be repeated (default: {default})")
    add("--design", type=Path, metavar="FILE", help="a design saved by the workbench (default: random point origins)")
    add("--truth", type=Path, metavar="RESULT", help="a folder from kjma invert, or a saved fit, to take as the truth")
    add("--chromosomes", type=int, metavar="N", help=f"how many random chromosomes (default: {_CHROMOSOMES})")
    add("--kb", type=int, metavar="N", help=f"the length of each (default: {_KB})")
    add("--circular", action="store_const", const=True, help="make them circles")
    add("--v", type=float, help=f"their fork speed in kb/min (default: {_V:g})")
    add("--cells", type=int, default=5000, metavar="N", help="cells simulated (default: %(default)s)")
    noise = f"the SD of the noise, as a share of the signal's range (default: {_NOISE})"
    add("--noise", type=float, metavar="SD", help=noise)
    add("--depth", type=float, metavar="READS", help="reads per kb in each sample, which set the noise instead")
    add("--times", type=minutes, metavar="T,T,...", help="a time course's minutes (default: seven across S phase)")
    add("--fractions", type=int, metavar="N", help=f"the fractions of {fractionated} (default: {_FRACTIONS})")
    add("--seed", type=int, default=0, metavar="N", help="the same seed gives the same files (default: %(default)s)")
    add("--force", action="store_true", help="replace an earlier simulation in the folder")


def _genome(args: argparse.Namespace, seed: int) -> list[Chromosome] | dict[str, Chromosome]:
    if args.design and args.truth:
        raise ValueError("--design and --truth each give the whole genome. Leave one out.")
    if given := args.design or args.truth:
        for flag in "chromosomes", "kb", "circular", "v":
            if getattr(args, flag) is not None:
                raise ValueError(f"--{flag} is for a random genome, and {given} has its own. Leave one out.")
        return designed(given) if args.design else fitted(given)
    return yeast_like(
        _CHROMOSOMES if args.chromosomes is None else _checks.count("--chromosomes", args.chromosomes),
        _KB if args.kb is None else _checks.count("--kb", args.kb, 10),
        _V if args.v is None else _checks.number("--v", args.v),
        bool(args.circular),
        seed,
    )


def _check_folder(out: Path, force: bool) -> None:
    for folder in out, out / TRUTH:
        if os.path.lexists(folder) and not folder.is_dir():
            raise ValueError(f"{folder} is a file, where a folder is to go. Name another folder with --out.")
    for name in _all_files():
        if (out / name).is_dir():
            raise ValueError(f"{out / name} is a folder, where a file is to go. Name another folder with --out.")
    if not force and (there := [name for name in _all_files() if os.path.lexists(out / name)]):
        raise ValueError(
            f"{out} already holds {listed(there)}. Name another folder with --out, or add --force to replace them."
        )


def observed(args: argparse.Namespace) -> tuple[Population, dict[str, dict[str, Assay]]]:
    """The cells, and each experiment that is asked for."""
    offered, assays = conventions.offered(), args.assay or [conventions.default().key]
    takers = {
        "times": [key for key, own in offered.items() if own.assay.synchronous],
        "fractions": [key for key, own in offered.items() if own.takes_fractions],
    }
    for flag, keys in takers.items():
        if getattr(args, flag) is not None and set(keys).isdisjoint(assays):
            raise ValueError(f"--{flag} is for --assay {' or '.join(keys)}. Add that, or leave it out.")
    if args.noise is not None and args.depth is not None:
        raise ValueError("--depth sets the noise. Leave out --noise, or --depth.")
    noise = _checks.number("--noise", _NOISE if args.noise is None else args.noise, zero=True)
    seed = _checks.count("--seed", args.seed, 0)
    if noise > MOST_NOISE:
        raise ValueError(
            f"--noise is a share of the signal's range, as in 0.05, and at most {MOST_NOISE}, not {noise:g}."
        )
    fractions = _FRACTIONS if args.fractions is None else _checks.count("--fractions", args.fractions, 2)
    if fractions > 99:
        raise ValueError(f"--fractions must be below 100, not {fractions}.")
    cells, genome = _checks.count("--cells", args.cells), _genome(args, seed)
    first = genome[0] if isinstance(genome, list) else next(iter(genome.values()))
    last = np.inf if args.truth else float(first.source.t[-1])  # A fit's S phase is over by its last time.
    noises = {key: noise if args.depth is None else noise_at(offered[key], args.depth, first) for key in assays}
    for time in args.times or ():
        if not 0 <= time <= last:
            raise ValueError(f"--times must lie within the {last:g} min that are simulated. Leave out {time:g}.")
        if not noise and args.times.count(time) > 1:
            raise ValueError(f"--times repeats {time:g}, but replicates without noise are copies. Leave one out.")
    population = Population(genome, cells, seed)
    data = {
        key: population.observe(own, noises[key], args.times, fractions)
        for key, own in offered.items()
        if key in assays
    }
    return population, data


def _settings(args: argparse.Namespace, population: Population) -> str:
    first = next(iter(population.chromosomes.values()))
    settings = {
        "version": __version__,
        "seed": args.seed,
        "cells": args.cells,
        "noise": _NOISE if args.noise is None and args.depth is None else args.noise,
        "depth": args.depth,
        "v": first.v if isinstance(first.v, float) else None,
        "ends": first.ends,
        "s_phase": population.s_phase,
        "doubling": population.doubling,
    }
    return json.dumps(settings, indent=2) + "\n"


def _command(out: Path, population: Population, data: dict[str, dict[str, Assay]]) -> str:
    """No file says whether a chromosome is a circle, or where it ends."""
    ends = next(iter(population.chromosomes.values())).ends
    shape = " --circular" if ends == "periodic" else " --linear" if circles.shown_by(list(data.values())) else ""
    shape += f" --chrom-sizes {quoted(out / _SIZES)}" * (ends == "closed")
    return f"kjma invert {quoted(out / _PREFIX, '*')}{shape} --out {quoted(f'{out.resolve().name}-fit')}"


def run(args: argparse.Namespace) -> int:
    _check_folder(args.out, args.force)
    population, data = observed(args)
    texts = {_files()[key]: conventions.offered()[key].text(own) for key, own in data.items()}
    experiments = list(texts)
    texts |= {_ORIGINS: tsv(population.origins()), _SETTINGS: _settings(args, population)}
    texts[_SIZES] = "".join(f"{name}\t{edges(own.program.x.values)[-1]}\n" for name, own in population.cells.items())

    try:
        (args.out / TRUTH).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(f"Cannot make {args.out}: {error.strerror}. Name another folder with --out.") from None
    for name in _all_files() if args.force else ():
        (args.out / name).unlink(missing_ok=True)  # Or the files of two genomes could be fitted together.
    for name, variable in _TRACKS.items():
        profiles = {own: cells.program[variable] for own, cells in population.cells.items()}
        write_bedgraph(args.out / name, profiles, title=f"true {Path(name).stem}")
    for name, text in texts.items():
        write_text(args.out / name, text)
    print(f"Wrote {', '.join(experiments)} in {args.out}, and what is true of them in {args.out / TRUTH}.")
    print(f"S phase takes {population.s_phase:g} min. To fit them:\n\n  {_command(args.out, population, data)}")
    return 0
