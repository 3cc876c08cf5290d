"""The report: one HTML file that needs no network and runs no script."""

from collections.abc import Mapping, Sequence
from typing import Any

import jinja2
import pandas as pd

from .._version import __version__
from ..constants import MAX_R_HAT
from ..flags import STRETCHES, sentences
from ..formats.chromosomes import listed
from ..io.storage.names import file_names, printable
from ..results import description
from ..results.fit import Fit
from ..results.genome import Genome, mixed
from ..results.summary import Summary
from ..results.tables import origin_names

# These keep a draft assembly's or a human genome's report small enough to open.
MOST_FIGURES = 50
_MOST_ORIGINS, _MOST_PLACES = 150, 40


def _estimate(call: pd.Series, name: str, digits: int) -> tuple[str, str]:
    value, low, high = call[name], call[f"{name}_low"], call[f"{name}_high"]
    return f"{value:.{digits}f}", "" if pd.isna(low) else f"{low:.{digits}f}–{high:.{digits}f}"


def _details(name: str, summary: Summary, figure: Any) -> dict[str, Any]:
    flags, calls = summary.stretches, summary.origins.assign(label=origin_names(name, summary))
    origins = [
        {
            "name": call.label,
            "position": f"{call.position:,.1f}",
            "estimates": [_estimate(call, *how) for how in (("efficiency", 2), ("competence", 2), ("firing_time", 1))],
            "doubts": ", ".join(flags.kind[(flags.start <= call.position) & (call.position <= flags.end)].unique()),
        }
        for _, call in calls.nlargest(_MOST_ORIGINS, "efficiency").sort_values("position").iterrows()
    ]
    doubts = [
        (
            kind,
            STRETCHES[str(kind)],
            listed([f"{a:,.10g}–{b:,.10g}" for a, b in places[["start", "end"]].values], _MOST_PLACES),
        )
        for kind, places in flags.round(3).groupby("kind")
    ]
    return {"figure": figure, "origins": origins, "doubts": doubts}


def _row(name: str, summary: Summary, figure: Any) -> dict[str, Any]:
    x, flags = summary.profiles.x.values, summary.stretches
    # Stretches of different kinds overlap, and a bin is in doubt if more have begun before it than have ended.
    begun, ended = (flags[edge].sort_values().searchsorted(x) for edge in ("start", "end"))
    return {
        "length": len(x) * (x[1] - x[0]),
        "calls": len(summary.origins),
        "misfit": summary.misfit,
        "doubted": (begun > ended).mean(),
        "mixed": mixed([summary]),
        "warnings": sentences(summary.flags),
        "details": figure and _details(name, summary, figure),
    }


def template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if not isinstance(value, str) or value.isprintable() else printable(value),
    )
    return environment.get_template(name)


def figure(fit: Fit, summary: Summary) -> Any:
    """One chromosome's plots, in a form that is light to keep until the report is written."""
    from . import fibres, tracks  # Matplotlib is slow to load.

    if summary.positional:
        return tracks.draw(fit, summary)
    return fibres.draw_fibres(fit, summary.profiles.to_dataframe().reset_index())


def render(genome: Genome, figures: Mapping[str, Any], further: Sequence[str]) -> str:
    """`further` are warnings about the folder."""
    common: dict[str, Any] = {
        "genome": genome,
        "hyperparameters": description.hyperparameter_rows(genome.shared),
        "warnings": [*sentences([*genome.shared.flags, *genome.sampler_flags()]), *further],
        "problems": sentences(genome.problems()),
        "version": __version__,
    }
    if not genome.positional:
        lines = [*common["problems"], *common["warnings"], *sentences(genome.chromosome_flags())]
        return template("fibres.html").render(
            common, lines=lines, figure=next(iter(figures.values()), None), name="the fibres"
        )
    rows = {name: _row(name, one.summary, figures.get(name)) for name, one in genome.fitted.items()}
    files = file_names(genome.names)
    return template("report.html").render(
        common,
        rows=rows,
        files={name: files[name] for name in genome.names},
        r_hat=MAX_R_HAT,
        most_figures=MOST_FIGURES,
    )
