"""What a result shows as the last line of a cell."""

from collections.abc import Iterable
from dataclasses import replace
from html import escape

from ..assays.joint import positional
from ..flags import sentences
from ..formats.chromosomes import listed
from ..results.description import hyperparameter_rows
from ..results.fit import Fit
from ..results.genome import Genome
from ..results.posterior import Posterior, draws_of
from .style import fitted_parts, misfit

_MOST_WARNINGS = 8  # A draft assembly may have one for each of thousands of contigs.


def _misses(fit: Fit) -> str:
    parts = [(part, predicted) for part, predicted in fitted_parts(fit) if not part.empty]
    sizes = [
        f"{f'the {part.name}' if len(fit.data.parts) > 1 else 'the data'} by {misfit(part, predicted):.2g}"
        for part, predicted in parts
    ]
    return f"It misses {', and '.join(sizes)} (RMS)."


def _of_fit(fit: Fit) -> dict[str, str]:
    # The program of fibres alone stands for anywhere, so its counts per chromosome would mean nothing.
    found = fit.program.attrs["summary"] if positional(fit.data) else "The rate is an average over the genome."
    return {
        "Data": repr(fit.data).strip("<>"),
        "Hyperparameters": str(fit.settings),
        "Chosen from the data": ", ".join(fit.chosen),
        "Best fit": f"{found} {_misses(fit)}",
        "Assumed": " ".join(fit.assumed),
        "Search": fit.message if fit.converged else "",  # Otherwise it is among the warnings.
    }


def _of_posterior(posterior: Posterior) -> dict[str, str]:
    sizes, mixed = posterior.sizes, len(draws_of(posterior).components)
    rows = _of_fit(posterior.fit)
    rows["Draws"] = f"{sizes['chain']} × {sizes['draw']} by {posterior.method}, seed {posterior.seed}"
    if mixed > 1:
        rows["Draws"] += f", averaged over {mixed} sets of hyperparameters, of which the best is shown"
    # Only if it is known already, since showing a result should cost nothing.
    for table in draws_of(posterior).convergence:
        rows["Mixing"] = (
            f"R-hat at most {table.r_hat.max():.3f}, at least {table.ess_bulk.min():.0f} effective draws, "
            f"{posterior.divergences} divergences"
        )
    return rows


def _table(caption: str, rows: dict[str, str], warnings: Iterable[str]) -> str:
    pairs = [*rows.items(), *(("⚠ Warning", warning) for warning in warnings)]
    left = 'style="text-align: left"'
    body = "".join(
        f"<tr><th {left}>{escape(name)}</th><td {left}>{escape(text)}</td></tr>" for name, text in pairs if text
    )
    # The classes keep MathJax from taking what lies between two $ for a formula.
    return f'<table class="tex2jax_ignore mathjax_ignore"><caption {left}><b>{caption}</b></caption>{body}</table>'


def of_result(result: Fit | Posterior) -> str:
    """An HTML table."""
    rows = _of_fit(result) if isinstance(result, Fit) else _of_posterior(result)
    return _table(type(result).__name__, rows, result.warnings)


def of_genome(genome: Genome) -> str:
    """An HTML table, from the summaries alone, so that no chromosome's result is opened."""
    rows, summaries = {}, [one.summary for one in genome.fitted.values()]
    if genome.positional:
        rows["Chromosomes"] = f"{len(summaries):,} of {len(genome.names):,} fitted: {listed([*genome.fitted], 8)}"
        rows["Origins"] = f"{sum(len(one.origins) for one in summaries):,} called"
        rows["QC flags"] = f"{sum(len(one.stretches) for one in summaries):,}, listed in result.flags"
    draws = genome.request["draws"]
    rows["Draws"] = f"{draws} in each chain" if draws else "None: this is the MAP estimate, without credible bands."
    rows |= hyperparameter_rows(replace(genome.shared, gains=()))  # A row for each sample would make it long.
    rows["Assumed"] = " ".join(genome.shared.assumed)
    warnings = sentences(
        [*genome.problems(), *genome.shared.flags, *genome.sampler_flags(), *genome.chromosome_flags()]
    )
    if (more := len(warnings) - _MOST_WARNINGS) > 0:
        warnings = *warnings[:_MOST_WARNINGS], f"There are {more:,} more in result.warnings."
    return _table("GenomeResult", rows, warnings)
