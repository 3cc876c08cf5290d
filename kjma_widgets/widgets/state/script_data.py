"""Data of every kind, as lines of the script. `n` is the suffix of the variables' names."""

import os
from typing import Any

import numpy as np

from ...assays.base import Assay
from ...assays.fibres import Fibres
from ...assays.noise.model import Noise
from ...assays.time_course import TimeCourse
from ...theory.design.design import Design
from .experiments import COURSE, FIBRES, KINDS, Experiment
from .literals import listed, packed, spaced
from .parts import Window, keywords, present
from .results import Measurement, Saved


def literal(value: Any) -> str:
    if isinstance(value, Noise):
        return f"kjma.{value!r}"
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    return listed(value) if isinstance(value, tuple) else repr(value).replace("'", '"')


def arguments(options: dict[str, Any]) -> str:
    """Keywords, to follow other arguments."""
    return "".join(f", {name}={literal(value)}" for name, value in options.items())


def _named(parts: list[list[str]], n: str) -> list[str]:
    """Each experiment's lines end with an expression for it."""
    if len(parts) == 1:
        return [*parts[0][:-1], f"data{n} = {parts[0][-1]}"]
    lines = ["parts = []"]
    for *before, last in parts:
        lines += [*before, f"parts.append({last})"]
    return [*lines, f"data{n} = kjma.Joint(parts)"]


def _observed(asked: Experiment, truth: Design, program: str) -> list[str]:
    options = dict(asked.options)
    if asked.kind == FIBRES:
        suffix = program.removeprefix("program")
        source = f"{'origins' if truth.origins else 'rate'}{suffix}"
        v = repr(float(truth.v)) if truth.pace is None else f"speed{suffix}"
        rules = arguments(options | {"seed": asked.seed, "ends": truth.ends})
        return [f"combed = kjma.simulate({source}, v={v}{rules})", f"kjma.Fibres.observe(combed, seed={asked.seed})"]
    call = f"kjma.{KINDS[asked.kind].call.__qualname__}"
    given = f"{program}, {listed(options.pop('times'))}" if asked.kind == COURSE else program
    return [f"{call}({given}{arguments({'noise': asked.noise, 'seed': asked.seed} | options)})"]


def synthetic_lines(made: Measurement, program: str, n: str) -> list[str]:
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


def _spelled_out(part: Assay) -> list[str]:
    if isinstance(part, Fibres):
        lines = [
            f"cuts = {packed(np.cumsum([len(own) for own in part.lengths])[:-1])}.astype(int)",
            f"lengths = np.split({packed(np.concatenate(part.lengths))}, cuts)",
            f"replicated = np.split({packed(np.concatenate(part.replicated))}, cuts)",
        ]
        given = "lengths, replicated"
    else:
        lines = [f"measured = {packed(part.measured.values)}"]
        given = f"measured, {f'{listed(part.times)}, ' if isinstance(part, TimeCourse) else ''}{spaced(part.x)}"
    return [*lines, f"kjma.{type(part).__name__}({given}{arguments(keywords(part))})"]


def _windowed(part: Assay, name: str, window: Window | None) -> list[str]:
    if window is None or isinstance(part, Fibres):
        return [name]
    times = "window.time.values, " * isinstance(part, TimeCourse)
    return [
        f"window = {name}.measured.sel(x=slice({float(window[0])!r}, {float(window[1])!r}))",
        f"kjma.{type(part).__name__}(window.values, {times}window.x.values{arguments(keywords(part, window))})",
    ]


def own_lines(made: Measurement, n: str) -> list[str]:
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
