"""Sort-seq and marker frequency, as ratios or as read counts beside a control."""

import re
from functools import partial

import numpy as np

from ...assays.base import Assay
from ...assays.copy_number import CopyNumber
from ...formats.chromosomes import listed
from ...formats.request import CONTROL
from . import counts, naming
from .experiment import Experiment, Unclear


def _from_counts(found: Experiment, samples: int) -> None:
    tracks, controls = found.tracks[:samples], found.tracks[samples:]
    counts.check_signs(found.tracks, "Give counts with a control, or ratios without one.")
    reads = np.concatenate([one.values for one in found.nuclear], axis=1)
    found.notes += counts.divide(list(found.chromosomes.values()), found.nuclear, tracks, controls)
    for k, track in enumerate(tracks):
        ratios = np.concatenate([one.values[k] for one in found.nuclear])
        if not (kept := ratios > 0).any():
            raise ValueError(f"{track.name} has no reads where its control has. Leave it out.")
        scale = (reads[k, kept] / ratios[kept]).sum() / reads[k, kept].sum()
        for one in found.chromosomes.values():
            one.values[k] *= scale
    found.notes.append("The ratios were scaled by the two totals of reads over the genome.")


def _from_ratios(found: Experiment) -> None:
    for k, track in enumerate(found.tracks):
        if counts.look_like([track]):
            raise Unclear(f"{track.name} holds read counts, but has no control. Name it with {CONTROL}.")
        if re.search(r"\blog ?2", naming.spaced(f"{track.column} {naming.label(track)}")):
            for one in found.chromosomes.values():
                one.values[k] = 2 ** one.values[k].clip(-100, 100)
            found.notes.append(f"{track.name} is named as a log2 ratio, so the copy number is 2 to its power.")
        elif (
            re.search(r"\b(log(10)?|ln)\b(?! phase)", naming.spaced(track.column))
            or np.mean(found.pooled(k) < 0) > 0.01
        ):
            raise Unclear(
                f"{track.name} seems to hold logarithms or scores, not copy numbers. Give plain ratios, or head a "
                "column of log2 ratios log2_ratio."
            )


def convert(found: Experiment) -> dict[str, Assay]:
    samples, controls = found.roles()
    unasked = [k for k in controls if not found.tracks[k].appointed]
    if unasked and all("ratio" in naming.spaced(found.tracks[k].column).split() for k in samples):
        spare, controls = listed([found.tracks[k].name for k in unasked]), [k for k in controls if k not in unasked]
        found = found.taken(samples + controls)
        found.notes.append(f"Left out {spare}, named like a control, since the values are ratios already.")
    else:
        found = found.taken(samples + controls)
    if controls:
        _from_counts(found, len(samples))
    else:
        _from_ratios(found)
    found = found.taken(list(range(len(samples))))
    if zeros := found.mask(lambda values: values <= 0):
        found.notes.append(f"A copy number of 0 or less was taken as missing, in {zeros:,} place(s).")
    return found.profiles(partial(CopyNumber, cells="sorted" if found.assay == "sort-seq" else "growing"))
