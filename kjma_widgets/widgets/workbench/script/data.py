"""Data of every kind, as lines of the script. `n` is the suffix of the variables' names."""

import inspect
import json
import os
from typing import Any

import numpy as np

from ....assays.base import Assay
from ....assays.noise.model import Noise
from ....formats.bins import CHROMOSOME, LENGTH, OPEN_END, WEIGHT
from ....theory.design.design import Design
from ...data import Window, keywords, present
from ...files import Saved
from ...measurement.experiments import Experiment
from ...measurement.record import Measured
from .literals import listed, packed, spaced


def literal(value: Any) -> str:
    if isinstance(value, Noise):
        return f"kjma.{value!r}"
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    return listed(value) if isinstance(value, tuple) else repr(value)


def arguments(options: dict[str, Any]) -> str:
    """Keywords, to follow other arguments."""
    return "".join(f", {name}={literal(value)}" for name, value in options.items())


def _built_in(assay: type) -> bool:
    return assay.__module__.startswith("kjma_widgets.")


def _class_name(assay: type) -> str:
    return "kjma." * _built_in(assay) + assay.__name__


def import_lines(made: Measured) -> list[str]:
    """For assays from outside the package. `read` and `load` need them too, since importing one registers it."""
    lines = []
    whole = made.source.chromosomes[made.chromosome] if made.source else made.data
    for assay in dict.fromkeys(type(part) for part in whole.parts if not _built_in(type(part))):
        line = f"from {assay.__module__} import {assay.__name__}"
        if assay.__qualname__ != assay.__name__:  # Nested, so out of an import's reach.
            line = f"# Define {assay.__name__} here."
        lines.append(line + "  # Outside this notebook, define the class here." * line.startswith("from __main__ "))
    return lines


def _named(parts: list[list[str]], n: str) -> list[str]:
    """Each experiment's lines end with an expression for it."""
    if len(parts) == 1:
        return [*parts[0][:-1], f"data{n} = {parts[0][-1]}"]
    lines = ["parts = []"]
    for *before, last in parts:
        lines += [*before, f"parts.append({last})"]
    return [*lines, f"data{n} = kjma.Joint(parts)"]


def _observed(asked: Experiment, truth: Design, program: str) -> list[str]:
    options, assay = dict(asked.options), asked.kind.assay
    call, given = f"{_class_name(assay)}.observe", program
    if not assay.positional:
        suffix = program.removeprefix("program")
        source = f"{'origins' if truth.origins else 'rate'}{suffix}"
        v = repr(float(truth.v)) if truth.pace is None else f"speed{suffix}"
        rules = arguments(options | {"seed": asked.seed, "ends": truth.ends})
        return [f"combed = kjma.simulate({source}, v={v}{rules})", f"{call}(combed, seed={asked.seed})"]
    if _built_in(assay) and hasattr(inspect.getmodule(assay), "observe"):  # The short form, which the manual teaches.
        call, given = "kjma.observe", f"{program}, {listed(options.pop('times'))}"
    return [f"{call}({given}{arguments({'noise': asked.noise or 0, 'seed': asked.seed} | options)})"]


def synthetic_lines(made: Measured, program: str, n: str) -> list[str]:
    assert made.truth
    return _named([_observed(asked, made.truth, program) for asked in made.experiments], n)


def saved_lines(saved: Saved, n: str) -> list[str]:
    drawn = saved.result is not saved.fit
    name = "posterior.nc" if drawn else "fit.nc"
    where = "" if os.path.isabs(saved.path) else "  # Put the path of the saved result here."
    return [
        f"saved{n} = kjma.load({saved.path or name!r}){where}",
        f"saved_fit{n} = saved{n}{'.fit' * drawn}",
        f"data{n} = saved_fit{n}.data",
    ]


def _spelled_out(part: Any) -> list[str]:
    if not part.positional:
        lines = [
            f"cuts = {packed(np.cumsum([len(own) for own in part.lengths])[:-1])}.astype(int)",
            f"lengths = np.split({packed(np.concatenate(part.lengths))}, cuts)",
            f"replicated = np.split({packed(np.concatenate(part.replicated))}, cuts)",
        ]
        given = "lengths, replicated"
    else:
        lines = [f"measured = {packed(part.measured.values)}"]
        times = f", times={listed(part.measured.time.values)}" if part.synchronous else ""
        given = f"measured{times}, x={spaced(part.x)}"
    built = f"{_class_name(type(part))}({given}{arguments(keywords(part))})"
    known = {f'measured.attrs["{name}"]': part.measured.attrs.get(name) for name in (LENGTH, OPEN_END)}
    known["program_end"] = part.program_end
    if WEIGHT in part.measured.coords:
        known[f'measured.coords["{WEIGHT}"]'] = f"part.measured.dims, {packed(part.measured.coords[WEIGHT].values)}"
    return [*lines, *_completed(part, built, known if part.culture else {})]


def _completed(part: Assay, built: str, known: dict[str, Any]) -> list[str]:
    """With what no constructor takes: the chromosome's name, and what is `known` that `invert` heeds."""
    name = part.measured.attrs.get(CHROMOSOME)
    known = known | {f'measured.attrs["{CHROMOSOME}"]': name and literal(name)}
    further = [f"part.{target} = {value}" for target, value in known.items() if value]
    return [f"part = {built}", *further, "part"] if further else [built]


def _windowed(part: Assay, name: str, window: Window | None) -> list[str]:
    if window is None or not part.positional:
        return [name]
    return [f"{name}.between({float(window[0])!r}, {float(window[1])!r})"]


def own_lines(made: Measured, n: str) -> list[str]:
    source = made.source
    if source is None or not source.paths:
        return _named([_spelled_out(part) for part in made.data.parts], n)
    lines = ["paths = [", *(f"    {path!r}," for path in source.paths), "]"]
    read, whole = (
        f"kjma.read(paths{arguments(source.options)})[{made.chromosome!r}]",
        source.chromosomes[made.chromosome],
    )
    if made.data is whole:
        return [*lines, f"data{n} = {read}"]
    parts = [
        _windowed(whole.parts[k], "whole" if len(whole.parts) == 1 else f"whole.parts[{k}]", made.window)
        for k in present(whole, made.window)
    ]
    return [*lines, f"whole = {read}", *_named(parts, n)]
