"""The report: one HTML file that needs no network and runs no script."""

import base64
import io
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from .._version import __version__
from ..constants import MAX_R_HAT
from ..flags import STRETCHES, sentences
from ..formats.chromosomes import listed
from ..io.storage.names import file_names, printable
from ..results.comparison.result import Comparison, details_of
from ..results.description import assumed, hyperparameter_rows
from ..results.fit import Fit
from ..results.genome import Genome, mixed
from ..results.summary import Summary
from ..results.tables import counted_from, origin_flags, origin_names

# These keep a draft assembly's or a human genome's report small enough to open.
MOST_FIGURES = 50
_MOST_ORIGINS, _MOST_PLACES = 150, 40
# Whatever the user's own style is, so that it changes no file. Hinting is slow, and lost when a browser scales it.
_STYLE: list[Any] = ["default", {"figure.dpi": 120, "text.hinting": "no_hinting"}]


def _estimate(call: pd.Series, name: str, digits: int) -> tuple[str, str]:
    value, low, high = call[name], call[f"{name}_low"], call[f"{name}_high"]
    return f"{value:.{digits}f}", "" if pd.isna(low) else f"{low:.{digits}f}–{high:.{digits}f}"


def _details(name: str, summary: Summary, figure: str, genome: Genome) -> dict[str, Any]:
    flags, calls = summary.stretches, counted_from(summary.origins, genome.shared.release)
    calls = calls.assign(label=origin_names(name, summary), kinds=origin_flags(summary, genome.data_flags(name)))
    origins = [
        {
            "name": call.label,
            "position": f"{call.position:,.1f}",
            "estimates": [_estimate(call, *how) for how in (("efficiency", 2), ("competence", 2), ("firing_time", 1))],
            "probability": "" if pd.isna(call.probability) else f"{call.probability:.2f}",
            "flags": call.kinds.replace(",", ", "),
        }
        for _, call in calls.nlargest(_MOST_ORIGINS, "efficiency").sort_values("position").iterrows()
    ]
    flagged = [
        (
            kind,
            STRETCHES[str(kind)],
            listed([f"{a:,.10g}–{b:,.10g}" for a, b in places[["start", "end"]].values], _MOST_PLACES),
        )
        for kind, places in flags.round(3).groupby("kind")
    ]
    return {"figure": figure, "origins": origins, "flags": flagged}


def _row(name: str, summary: Summary, figure: str | None, genome: Genome) -> dict[str, Any]:
    x, flags = summary.profiles.x.values, summary.stretches
    # Stretches of different kinds overlap, and a bin is flagged if more have begun before it than have ended.
    begun, ended = (flags[edge].sort_values().searchsorted(x) for edge in ("start", "end"))
    return {
        "length": len(x) * (x[1] - x[0]),
        "calls": len(summary.origins),
        "misfit": summary.misfit,
        "flagged": (begun > ended).mean(),
        "mixed": mixed([summary]),
        "warnings": sentences(summary.flags),
        "details": figure and _details(name, summary, figure, genome),
    }


def _template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if not isinstance(value, str) or value.isprintable() else printable(value),
    )
    return environment.get_template(name)


def picture(draw: Callable[[], Any]) -> str:
    """A figure as a PNG in a data URL, which is light to keep until the report is written."""
    import matplotlib.style  # It is slow to load.
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    with matplotlib.style.context(_STYLE):
        canvas = FigureCanvasAgg(draw())
        canvas.draw()
    image, png = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"), io.BytesIO()
    # With a palette it is a third of the size, and quicker to write.
    image.quantize(method=Image.Quantize.FASTOCTREE).save(png, "png")
    return f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"


def figure(fit: Fit, summary: Summary) -> str:
    """One chromosome's `picture`."""
    from .tracks import of_chromosome, of_fibres

    return picture(partial(of_chromosome if summary.positional else of_fibres, fit, summary))


def render_comparison(found: Comparison) -> str:
    """The page of a comparison. Chromosomes on which something changed are drawn."""
    details, changed = details_of(found), {*found.regions.chrom, *found.changed.chrom}
    drawn = [name for name in details.lengths if name in changed and len(details.lengths) > 1][:MOST_FIGURES]
    return _template("comparison.html").render(
        found=found,
        labels=details.labels,
        overview=picture(found.plot),
        figures={name: picture(partial(found.plot, name)) for name in drawn},
        regions=found.regions.nsmallest(_MOST_ORIGINS, "q_value").to_dict("records"),
        origins=found.changed.head(_MOST_ORIGINS).to_dict("records"),
        version=__version__,
    )


def render(genome: Genome, figures: Mapping[str, str], further: Sequence[str]) -> str:
    """The page, with what `figure` gave for each chromosome. `further` are warnings about the folder."""
    common: dict[str, Any] = {
        "genome": genome,
        "assumed": assumed(genome.shared),
        "hyperparameters": hyperparameter_rows(genome.shared),
        "warnings": [*sentences([*genome.shared.flags, *genome.sampler_flags()]), *further],
        "problems": sentences(genome.problems()),
        "version": __version__,
    }
    if not genome.positional:
        lines = [*common["problems"], *common["warnings"], *sentences(genome.chromosome_flags())]
        return _template("fibres.html").render(common, lines=lines, figure=next(iter(figures.values()), None))
    rows = {name: _row(name, one.summary, figures.get(name), genome) for name, one in genome.fitted.items()}
    files = file_names(genome.names)
    return _template("report.html").render(
        common,
        rows=rows,
        files={name: files[name] for name in genome.names},
        r_hat=MAX_R_HAT,
        most_figures=MOST_FIGURES,
    )
