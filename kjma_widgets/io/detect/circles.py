"""Whether the chromosomes are circles."""

from ...assays import conventions
from ...assays.base import Assay
from ...formats.chromosomes import listed

_OPTION = "circular={} (--{} on the command line)"


def _is_window(part: Assay) -> bool:
    return bool(part.x[0] > part.bin_width)


def _signs(experiments: list[dict[str, Assay]]) -> list[str]:
    """For each experiment that could show circles, the sign by which it does; or nothing where it does not."""
    pairs = [(conventions.of(next(iter(parts.values()))), parts) for parts in experiments]
    return [own.circle_sign * own.shows_circles(parts) for own, parts in pairs if own.circle_sign]


def shown_by(experiments: list[dict[str, Assay]]) -> bool:
    """Whether `settle` would take the chromosomes as circles, unasked."""
    return bool(signs := _signs(experiments)) and all(signs)


def settle(experiments: list[dict[str, Assay]], circular: bool | None) -> list[str]:
    """Mark the circles, and say why."""
    if circular is not None:
        notes = [f"The chromosomes are {'circles' if circular else 'linear'}, as stated."]
    elif (signs := _signs(experiments)) and all(signs):
        circular, cure = True, _OPTION.format(False, "linear")
        notes = [f"The chromosomes were taken as circles, since {signs[0]}. If they are not, give {cure}."]
    else:
        cure = _OPTION.format(True, "circular")
        notes = [f"The chromosomes were taken as linear. If they are circles, give {cure}."] * bool(signs)
    if circular:
        names = dict.fromkeys(name for parts in experiments for name in parts)
        windows = [name for name in names if all(_is_window(parts[name]) for parts in experiments if name in parts)]
        notes += [f"A window cannot be a circle, so {listed(windows)} stayed linear."] * bool(windows)
        for parts in experiments:
            for name, part in parts.items():
                part.circular = name not in windows
    return notes
