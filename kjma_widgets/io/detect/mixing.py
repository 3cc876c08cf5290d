"""Several experiments on one genome, as a `Joint` for each chromosome."""

import numpy as np

from ...assays.base import Assay, Data
from ...assays.binning import with_values
from ...assays.joint import Joint
from ...formats.bins import LENGTH
from ...formats.chromosomes import is_extrachromosomal, listed


def _end(part: Assay) -> float:
    return float(part.x[-1] + part.bin_width / 2)


def compare(names: list[str], experiments: list[dict[str, Assay]]) -> list[str]:
    """Refuse experiments that cannot be of one genome, and note where they cover it differently."""
    notes = ["The experiments were taken to be of one genome assembly, strain and condition."]
    everywhere = dict.fromkeys(chromosome for parts in experiments for chromosome in parts)
    for name, parts in zip(names, experiments, strict=True):
        others = [other for other in experiments if other is not parts]
        shared = [chromosome for other in others for chromosome in other if chromosome in parts]
        if others and all(map(is_extrachromosomal, shared)) and len(everywhere) > 1:
            elsewhere = list(dict.fromkeys(chromosome for other in others for chromosome in other))
            raise ValueError(
                f"{name} is on {listed(list(parts))}, and the other files are on {listed(elsewhere)}. Experiments that "
                "are fitted together must share chromosomes: rename them, or read the files apart."
            )
        if lacking := [chromosome for chromosome in everywhere if chromosome not in parts]:
            notes.append(f"{name} has nothing on {listed(lacking)}, which the other experiments alone cover.")
        short = [
            chromosome
            for chromosome, part in parts.items()
            for other in others
            if chromosome in other
            and _end(part) + part.bin_width < 0.9 * (_end(other[chromosome]) - other[chromosome].bin_width)
        ]
        if short:
            notes.append(
                f"{name} ends well before another experiment on {listed(list(dict.fromkeys(short)))}. "
                "Is it cut short, or of another genome?"
            )
    return notes


def _absent(parts: dict[str, Assay], beside: Assay) -> Assay:
    """An experiment on a chromosome that its files lack: all gaps, on bins of its own width."""
    model = next(iter(parts.values()))
    first = int(max(beside.x[0] - beside.bin_width / 2, 0) // model.bin_width)
    count = max(int(np.ceil(_end(beside) / model.bin_width - 1e-6)) - first, 2)
    part = with_values(
        model, np.full((len(model.measured), count), np.nan), model.bin_width * (first + 0.5 + np.arange(count))
    )
    part.measured.attrs.pop(LENGTH, None)
    part.flags = tuple(flag for flag in model.flags if not flag.chrom)
    part.circular = beside.circular
    part.notes = tuple(note for note in model.notes if all(note in own.notes for own in parts.values()))
    return part


def joints(order: list[str], experiments: list[dict[str, Assay]], unplaced: list[Assay]) -> dict[str, Data]:
    """For each chromosome, in this `order`, every experiment; and then those without positions."""
    data: dict[str, Data] = {}
    for name in order:
        if present := [parts[name] for parts in experiments if name in parts]:
            own: list[Assay] = [parts[name] if name in parts else _absent(parts, present[0]) for parts in experiments]
            data[name] = Joint(own + unplaced)
    return data
