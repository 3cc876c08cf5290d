"""What the open view of the Watch step shows, as a block of the script."""

from ..watch.state import WatchState
from .literals import listed


def watch_blocks(state: WatchState) -> list[str]:
    """They use the variables that the script gives the present design."""
    design, view = state.design, state.view
    source, v = "origins" if design.origins else "rate", "v=speed" if design.pace is not None else f"v={design.v!r}"
    rules = f'{v}, ends="{design.ends}"'
    if view in ("One cell", "Many cells"):
        lines = [
            "# Single cells",
            f"cells = kjma.simulate({source}, {rules}, cells={state.cell_count}, seed={state.cells_seed})",
            f"stretches = cells.lengths({state.program.minute!r})",
        ]
    elif view == "Two places":
        a, b = state.pair.points
        lines = [
            "# Two places",
            f"a, b = {listed(a)}, {listed(b)}",
            f"both_unreplicated = kjma.joint_unreplicated({source}, [a, b], {rules})",
            f"both_fire = kjma.joint_initiations({source}, [a, b], {rules})",
            f"correlation = kjma.timing_correlation({source}, a[0], {rules})",
            f"joint_timing = kjma.joint_timing({source}, a[0], b[0], {rules})",
        ]
    elif view == "Clustering":
        trial, lines = state.trials.trial, ["# Clustering"]
        for name, trigger in ("independent", None), ("triggered", trial.trigger):
            lines += [
                f"cells = kjma.simulate({source}, {rules}, cells={trial.cells}, seed={trial.seed}, trigger={trigger})",
                f"{name} = kjma.clustering_test(cells, seed={trial.seed}, within={trial.trigger[1]!r})",
            ]
    elif view == "Mixture":
        lines = [
            "# What the whole population looks like",
            f"timing = program.timing_density.sel(x={state.locus_kb!r})",
            f"apparent_rate = kjma.exact_inverse(program, {v})  # Unlike the map, it has the grid's errors.",
        ]
    else:
        return []
    return ["\n".join(lines)]
