"""`compare`: from the results of two conditions to what differs between them."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .. import _checks
from .._blas import one_thread
from .._progress import Progress, Task
from ..assays.joint import positional
from ..formats.bins import edges
from ..formats.chromosomes import listed, spelled
from ..io.storage.loading import load
from ..results.comparison.replicates import Chromosome, attribute, gather, line_up, match_efficiencies
from ..results.comparison.result import Comparison
from ..results.comparison.tables import Contrast
from ..results.fit import Fit
from ..results.genome import GenomeResult, genome_of
from ..results.posterior import Posterior, draws_of, fit_of
from . import comparison_files  # noqa: F401  It registers `Comparison.save`.

_FEWEST_DRAWS = 40
# Draws that are looked at. Beside replicates they need only give each mean, whose error then counts in the spread.
_MOST_DRAWS, _MOST_BESIDE_REPLICATES = 400, 60
_FEWEST_ORIGINS = 30  # From which typical places can show how two cultures differ.


def _replicates(given: Any, which: str) -> dict[str, Any]:
    """Each under the name that messages give it."""
    if not isinstance(given, list | tuple):
        given, names = [given], [which]
    elif not (names := [f"{which}[{k}]" for k in range(len(given))]):
        raise ValueError(f"{which} is empty. Give one result or more for each condition.")
    found = {}
    for name, one in zip(names, given, strict=True):
        name = os.fspath(one) if isinstance(one, str | os.PathLike) else name
        if name in found:
            raise ValueError(f"{name} is named twice. Replicates must be of independent cultures.")
        found[name] = load(one) if isinstance(one, str | os.PathLike) else one
    return found


def _matched(genomes: Sequence[Mapping[str, Any]]) -> tuple[dict[str, list[str]], list[str]]:
    """Each chromosome that all have, with its spelling in each; and a note of the rest."""
    names = {name: [name and spelled(name, list(one)) for one in genomes] for name in genomes[0]}
    names = {name: own for name, own in names.items() if all(a in set(b) for a, b in zip(own, genomes, strict=True))}
    if not names:
        raise ValueError(f"No chromosome is in both: they have {', and '.join(listed([*one]) for one in genomes)}.")
    used = {spelling for own in names.values() for spelling in own}
    alone = list(dict.fromkeys(name for one in genomes for name in one if name not in used))
    return names, [f"Left out {listed(alone)}, which some of the results lack."] * bool(alone)


def _checked(where: str, result: Any, alone: bool) -> Fit | Posterior:
    if not isinstance(result, Fit | Posterior):
        raise ValueError(f"{where} must be a Posterior, a GenomeResult or a folder, not a {type(result).__name__}.")
    if not positional(fit_of(result).data):
        raise ValueError(f"{where} is of fibres alone, which have no places to compare. Plot both bands of the rate.")
    if isinstance(result, Posterior) and (count := draws_of(result).which.size) < (_FEWEST_DRAWS if alone else 1):
        raise ValueError(f"{where} has {count} draws, too few to compare. Sample {_FEWEST_DRAWS} or more.")
    return result


def _check_independent(results: list[tuple[str, Fit | Posterior]]) -> None:
    """Two fits of the same data would pass for cultures that agree perfectly."""
    seen: dict[bytes, str] = {}
    for name, result in results:
        key = b"".join(part.measured.values.tobytes() for part in fit_of(result).data.parts)
        if (other := seen.setdefault(key, name)) != name:
            raise ValueError(f"{other} and {name} are fits of the same data. Replicates must be independent cultures.")


def _method(firsts: int, seconds: int, empirical: bool) -> str:
    if empirical:
        return (
            "A condition has one culture only, so most of the genome is taken to be unchanged, and to show how much "
            "two cultures "
            "differ. Replicates would find more, and would tell a change from a culture that went wrong."
        )
    if firsts + seconds > 2:
        return f"Compared {seconds} culture{'s' * (seconds > 1)} with {firsts}, by the spread between replicates."
    return "With one experiment a side, the uncertainty is that of the two posteriors. Cultures may differ by more."


def _outcome(contrast: Contrast, regions: Any, origins: Any) -> list[str]:
    genome = sum(1000 * len(one.x) * (one.x[1] - one.x[0]) for one in contrast.chromosomes.values())
    counts, causes = origins.change.value_counts(), origins.cause[origins.change != ""].value_counts()
    rate, found = f"{100 * (1 - contrast.level):.3g}%", []
    found.append(
        f"The second condition is later in {(regions.difference > 0).sum():,} regions and earlier in "
        f"{(regions.difference < 0).sum():,}, which hold {(regions.end - regions.start).sum() / genome:.1%} of the "
        f"genome. Of {len(origins):,} origins, {counts.get('later', 0):,} are copied later and "
        f"{counts.get('earlier', 0):,} earlier. Chance alone should account for at most {rate} of either list."
    )
    if len(causes):
        found.append(
            f"Of those origins, {causes.get('own', 0) + causes.get('both', 0):,} changed their own firing, and "
            f"{causes.get('neighbours', 0):,} only show a change in the forks that reach them."
        )
    return found


def compare(
    first: Any,
    second: Any,
    level: float = 0.95,
    *,
    labels: Sequence[str] = ("first", "second"),
    progress: Progress = True,
) -> Comparison:
    """Find what differs between two conditions, such as a wild type and a mutant.

    Parameters
    ----------
    first, second : GenomeResult, folder, Posterior or dict of Posterior by chromosome; or a list of replicates
        From independent cultures, on any bins. Differences are the second less the first, on the first one's bins.
        Replicates need no draws.
    level : float
        The probability within each band. Regions and origins are called at a false discovery rate of 1 − `level`.
    labels : (str, str)
        What figures and the report call the two.
    progress : bool or callable
        As in `Model.fit`.

    Examples
    --------
    >>> import numpy as np
    >>> import kjma_widgets as kjma
    >>> def sampled(rates, seed):
    ...     source = kjma.point_origins([20, 80], rates, x=np.arange(100) + 0.5, t=np.arange(51))
    ...     data = kjma.observe(kjma.forward(source), range(5, 45, 5), 0.05, seed)
    ...     prior = kjma.Origins([20, 80], rate=0.1, decades=1, duration=50, interaction=0.1)
    ...     return kjma.Model(data, 2.0, 0.05, prior).sample(400, seed=seed, progress=False)
    >>> found = kjma.compare(sampled([0.3, 0.3], 0), sampled([0.3, 0.05], 1), 0.999, progress=False)
    >>> found.changed.position.round(-1).tolist(), found.changed.change.tolist(), found.changed.cause.tolist()
    ([80.0], ['later'], ['own'])
    """
    if _checks.number("level", level) >= 1:
        raise ValueError(
            f"{_checks.option('level').rstrip('=')} must lie between 0 and 1, as 0.95 does, not {level!r}."
        )
    if not isinstance(labels, list | tuple) or len(labels) != 2 or not all(isinstance(one, str) for one in labels):
        raise ValueError(f'labels must be two names, such as ("wild type", "mutant"), not {labels!r}.')
    firsts = len(given := [*_replicates(first, "first").items()])
    given += _replicates(second, "second").items()
    if len(kinds := {isinstance(one, Mapping) for _, one in given}) > 1:
        raise ValueError("first and second must both be posteriors, or both be genomes or dicts of them by chromosome.")
    several, alone = kinds.pop(), len(given) == 2
    genomes = [one if several else {"": one} for _, one in given]
    names, notes = _matched(genomes)
    chromosomes: dict[str, Chromosome] = {}
    with one_thread(), Task("Comparing", progress) as task:
        for name, spellings in names.items():
            results = [
                (where, _checked(f"{where}[{own!r}]" if own else where, genome[own], alone))
                for (where, _), genome, own in zip(given, genomes, spellings, strict=True)
            ]
            _check_independent([] if alone else results)
            fits = [fit_of(result) for _, result in results]
            real, free = any(fit.data.culture for fit in fits), {key for fit in fits for key in fit.settings.leeway}
            relative = real or bool(free & {"clock", "start"})
            most = _MOST_DRAWS if alone else _MOST_BESIDE_REPLICATES
            chromosomes[name] = gather(name, [one for _, one in results], most, relative / len(names), task.pause)
            task.report(len(chromosomes) / len(names))
    lone = min(firsts, len(given) - firsts) == 1  # Nothing else shows how noisy that culture is.
    many = sum(len(one.sites) for one in chromosomes.values()) >= _FEWEST_ORIGINS
    empirical = real and lone and many
    for where in (where for where, result in results if alone and not empirical and isinstance(result, Fit)):
        raise ValueError(
            f"{where} must be a Posterior, not a Fit. Without replicates, or real data with {_FEWEST_ORIGINS} origins, "
            "differences need bands: use model.sample(), or kjma invert without --draws 0."
        )
    notes.append(_method(firsts, len(given) - firsts, empirical))
    if relative:
        pace, shift = line_up([*chromosomes.values()], firsts, "clock" in free, real or "clock" in free)
        notes.append(
            f"The data cannot show a change in the {'start or pace' if 'clock' in free else 'start'} of S phase as a "
            "whole, so changes are relative to the rest of the genome. The second condition's times were put on the "
            f"first one's clock, as {pace:.2f} t {shift:+.1f} min. Times count from the start of S phase."
        )
    if real and many:
        match_efficiencies([*chromosomes.values()], firsts)
    for one in chromosomes.values():
        attribute(one, firsts)
    contrast, lengths = Contrast(chromosomes, firsts, float(level), empirical), _lengths(genomes[0], chromosomes)
    regions, origins, differences = contrast.regions(), contrast.origins(), contrast.differences()
    for table in regions, origins:
        table["end"] = np.minimum(table.end, [lengths[name] for name in table.chrom]).astype(int)
    notes += _outcome(contrast, regions, origins)
    difference = differences if several else differences[""]
    return Comparison(
        difference, origins, float(level), tuple(notes), regions, contrast.means(), (labels[0], labels[1]), lengths
    )


def _lengths(genome: Mapping[str, Any], chromosomes: Mapping[str, Chromosome]) -> dict[str, int]:
    """Where each ends, in bp. Its last bin may be short."""
    saved = genome_of(genome).chromosomes if isinstance(genome, GenomeResult) else {}
    return {
        name: int((edges(saved[name].x, saved[name].length) if saved else edges(one.x))[-1])
        for name, one in chromosomes.items()
    }
