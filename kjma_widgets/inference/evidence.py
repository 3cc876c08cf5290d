"""The Laplace approximation to the marginal likelihood, which the paper calls the evidence."""

from dataclasses import dataclass, replace

from .._progress import Task
from .energy import Energy
from .linalg import skyline
from .optimise import Minimum, minimise
from .problem import Problem


@dataclass(frozen=True)
class Laplace:
    """A Gaussian about a minimum. The minimum's factor is that of the Hessian used."""

    minimum: Minimum
    log_evidence: float
    exact: bool  # False if the full Hessian was not positive definite, and the Gauss–Newton matrix stood in.


def laplace(energy: Energy, minimum: Minimum, task: Task) -> Laplace:
    """ln P(d) ≈ ln P(d | z) − ½ |z|² − ½ ln det H at the minimum. The paper has the last term's sign wrong."""
    for attempt in range(3):
        if attempt == 1 and not minimum.failure:  # A search can stop on a flat shoulder, short of the minimum.
            minimum = replace(minimise(energy, minimum.z, task, minimum.factor, 2000, strictness=1000), failure="")
            task.pause()
        hessian = energy.curvature(minimum.z, attempt < 2, task.pause)
        if skyline.factorise(hessian, task.pause):
            log_evidence = (
                energy.likelihood.constant + energy.model.log_symmetry - minimum.energy - skyline.half_log_det(hessian)
            )
            return Laplace(replace(minimum, factor=skyline.packed(hessian)), float(log_evidence), attempt < 2)
    return Laplace(replace(minimum, failure="its curvature is too extreme to work with"), float("nan"), False)


def fit_evidence(problem: Problem, task: Task, near: tuple[Problem, Laplace] | None = None) -> Laplace:
    """Fit and take the evidence, starting from the solution of a similar problem if there is one."""
    if near is None:
        minimum = problem.solve(task)
    else:
        other, solved = near[0], near[1].minimum
        factor = solved.factor if other.size == problem.size else None
        minimum = minimise(problem, problem.carried(other, solved.z), task, factor)
    task.pause()
    return laplace(problem, minimum, task)
