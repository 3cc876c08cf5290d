"""What a fit or a posterior shows as the last line of a cell."""

from html import escape

from ..results import base
from ..results.fit import Fit
from ..results.posterior import Posterior, draws_of
from . import style


def _misses(fit: Fit) -> str:
    parts = [(part, predicted) for part, predicted in style.fitted_parts(fit) if style.has_values(part)]
    sizes = [
        f"{f'the {part.name}' if len(fit.data.parts) > 1 else 'the data'} by {style.misfit(part, predicted):.2g}"
        for part, predicted in parts
    ]
    return f"It misses {', and '.join(sizes)} (RMS)."


def _of_fit(fit: Fit) -> dict[str, str]:
    # The program of fibres alone stands for anywhere, so its counts per chromosome would mean nothing.
    found = fit.program.attrs["summary"] if style.has_places(fit.data) else "The rate is an average over the genome."
    return {
        "Data": repr(fit.data).strip("<>"),
        "Settings": str(fit.settings),
        "Chosen from the data": ", ".join(fit.chosen),
        "Best fit": f"{found} {_misses(fit)}",
        "Assumed": " ".join(fit.assumed),
        "Search": fit.message if fit.converged else "",  # Otherwise it is among the warnings.
    }


def _of_posterior(posterior: Posterior) -> dict[str, str]:
    sizes, settings = posterior.sizes, len(draws_of(posterior).components)
    rows = _of_fit(posterior.fit)
    rows["Draws"] = f"{sizes['chain']} × {sizes['draw']} by {posterior.method}, seed {posterior.seed}"
    if settings > 1:
        rows["Draws"] += f", averaged over {settings} settings of which the best is shown"
    for table in draws_of(
        posterior
    ).convergence:  # Only if it is known already, since showing a result should cost nothing.
        rows["Mixing"] = (
            f"R-hat at most {table.r_hat.max():.3f}, at least {table.ess_bulk.min():.0f} effective draws, "
            f"{posterior.divergences} divergences"
        )
    return rows


@base.html.register(base.Result)
def summary(result: Fit | Posterior) -> str:
    rows = _of_fit(result) if isinstance(result, Fit) else _of_posterior(result)
    pairs = [*rows.items(), *(("⚠ Warning", warning) for warning in result.warnings)]
    left = 'style="text-align: left"'
    body = "".join(f"<tr><th {left}>{name}</th><td {left}>{escape(text)}</td></tr>" for name, text in pairs if text)
    return f"<table><caption {left}><b>{type(result).__name__}</b></caption>{body}</table>"
