"""The design, the data and the results, as blocks of the script."""

from collections import Counter

from ....assays.joint import positional
from ....constants import CHAINS, LEVEL
from ....theory.design.design import Design
from ...band_plot.bands import NAMES, ORIGIN_NAMES
from ...inversion.results import Compared, Question, Reconstruction, Sampled, Scanned
from ...measurement.record import Measured
from .data import arguments, import_lines, literal, own_lines, saved_lines, synthetic_lines
from .literals import UNPACK, design_lines, listed, prior_call


class _Script:
    """Writes each thing once. The first of a kind gets the plain name, and out-of-date ones get a number."""

    def __init__(self, sampled: Sampled | None) -> None:
        self._sampled = sampled
        self.blocks: list[str] = []
        self._designs: list[tuple[Design, str]] = []
        self._data: dict[Measured, str] = {}
        self._models: dict[Question, str] = {}
        self._counts: Counter[str] = Counter()

    def _suffix(self, kind: str) -> str:
        self._counts[kind] += 1
        return "" if self._counts[kind] == 1 else f"_{self._counts[kind]}"

    def _add(self, heading: str, *lines: str, suffix: str = "") -> None:
        self.blocks.append("\n".join([f"# {heading}{', as it was for an earlier result' if suffix else ''}", *lines]))

    def program(self, design: Design) -> str:
        for known, name in self._designs:
            if known.matches(design):
                return name
        n = self._suffix("design")
        if design.second is None:
            self._add("Design", *design_lines(design, f"program{n}", n), suffix=n)
        else:
            self._add("Design", *design_lines(design, f"first{n}", n), suffix=n)
            self._add(
                "The second program, and the mixture",
                *design_lines(design.second, f"second{n}", f"_of_second{n}"),
                f"program{n} = kjma.mixture([first{n}, second{n}], weights=[1 - {design.share!r}, {design.share!r}])",
                suffix=n,
            )
        self._designs.append((design, f"program{n}"))
        return f"program{n}"

    def data(self, made: Measured) -> str:
        if made not in self._data:
            n = self._suffix("data")
            self._data[made] = f"data{n}"
            if made.truth:
                lines = synthetic_lines(made, self.program(made.truth), n)
            else:
                lines = saved_lines(made.saved, n) if made.saved else own_lines(made, n)
            self._add("Measure", *import_lines(made), *lines, suffix=n)
        return self._data[made]

    def model(self, question: Question, heading: str = "") -> str:
        if question not in self._models:
            data, n = self.data(question.measured), self._suffix("model")
            if question.inverts:  # One call gives both the fit and the draws.
                sampled = self._sampled if self._sampled and self._sampled.question == question else None
                lines = _inversion(question, sampled, data, n)
            else:
                lines = (_saved_model if question.as_saved else _model)(question, data, n)
            self._add(heading or "Infer", *lines, suffix="" if heading else n)
            self._models[question] = f"model{n}"
        return self._models[question]

    def _callable_model(self, question: Question, heading: str = "") -> str:
        """An expression for a `Model`, which `invert` does not leave behind."""
        model = self.model(question, heading)
        fit = model.replace("model", "fit")
        return f"kjma.Model({fit}.data, **vars({fit}.settings))" if question.inverts else model

    def posterior(self, sampled: Sampled) -> None:
        model, posterior, each = self.model(sampled.question), sampled.posterior, sampled.bands.each
        thinned = f".thinned({each})" if each < posterior.sizes["draw"] else ""
        draws, warmup = posterior.sizes["draw"], sampled.warmup
        origins = repr(list(ORIGIN_NAMES)).replace("'", '"')
        heading = (
            "Bands" if posterior.complete else f"Bands, as far as the run got. It asked for {sampled.asked} draws."
        )
        if sampled.question.inverts and _draws(sampled) != draws and not posterior.complete:
            heading = "Bands. The run on screen was stopped, and this one is not."
        elif posterior.sizes["chain"] < CHAINS:
            heading += "\n# A chain that lagged is left out on screen. Here it catches up, so the bands will differ."
        made = f"{model}.sample(draws={draws}, chains={CHAINS}, seed={sampled.seed}, warmup={warmup})"
        if sampled.asked is None:
            heading, made = "Bands", self.data(sampled.question.measured).replace("data", "saved")
        elif sampled.question.inverts:
            made = f"{model.replace('model', 'result')}[{literal(sampled.question.measured.name)}]"
        self._add(
            heading,
            f"posterior = {made}",
            f"names = {list(NAMES)!r}".replace("'", '"'),
            f"bands = posterior{thinned}.band(names, {LEVEL})",
            *([f"origin_bands = posterior{thinned}.band({origins}, {LEVEL})"] if sampled.bands.origins else []),
        )

    def plot(self, shown: Measured | Reconstruction | Sampled | None, design: Design) -> str:
        if shown is None:
            return f"kjma.plot({self.program(design)})"
        if isinstance(shown, Measured):
            name, truth = self.data(shown), shown.truth
        else:
            name = "posterior" if isinstance(shown, Sampled) else self.model(shown.question).replace("model", "fit")
            truth = shown.question.measured.truth
        return f"kjma.plot({name}{f', truth={self.program(truth)}' if truth else ''})"

    def evidence(self, scanned: Scanned) -> None:
        model, grid = self._callable_model(scanned.question), scanned.evidence
        axes = ", ".join(f"{name}={listed(grid[name])}" for name in grid.dims)
        self._add("Evidence", f"evidence = kjma.scan({model}, {axes})")

    def comparison(self, compared: Compared) -> None:
        fits = []
        for kind, question in compared.questions.items():
            model = self._callable_model(question, f"{kind}, to compare")
            # A long chromosome's fit from `invert` is joined from windows, and has no evidence.
            fits.append(f'"{kind}": {model + ".fit()" if question.inverts else model.replace("model", "fit")}')
        self._add("Which model the data favour", f"comparison = kjma.compare_models({{{', '.join(fits)}}})")


def _draws(sampled: Sampled) -> int | None:
    """What to ask of `invert`. It multiplies the draws of fibres, so it cannot stop where a run of theirs did."""
    return sampled.posterior.sizes["draw"] if positional(sampled.fit.data) else sampled.asked


def _inversion(question: Question, sampled: Sampled | None, data: str, n: str) -> list[str]:
    name, prior = literal(question.measured.name), f", prior=prior{n}" if question.prior else ""
    plan = {"draws": _draws(sampled), "seed": sampled.seed, "warmup": sampled.warmup} if sampled else {"draws": 0}
    return [
        *([f"prior{n} = {prior_call(question.prior)}"] if question.prior else []),
        f"result{n} = kjma.invert({{{name}: {data}}}, chroms={name}{arguments(plan | question.settings)}{prior})",
        f"fit{n} = result{n}[{name}]{'.fit' * bool(sampled)}",
    ]


def _model(question: Question, data: str, n: str) -> list[str]:
    prior = f", prior=prior{n}" if question.prior else ""
    return [
        *([f"prior{n} = {prior_call(question.prior)}"] if question.prior else []),
        f"model{n} = kjma.Model({data}{prior}{arguments(question.settings)})",
        f"fit{n} = model{n}.fit()",
    ]


def _saved_model(question: Question, data: str, n: str) -> list[str]:
    assert question.measured.saved
    fit, used, changes = data.replace("data", "saved_fit"), question.measured.saved.fit.settings, []
    if question.v != used.v:
        changes.append(f"v={question.v!r}")
    changes += [f"{name}={minutes!r}" for name, minutes in question.clocks]
    if question.prior != used.prior:
        changes.append(f"prior={question.prior and prior_call(question.prior)}")
    settings = f"dict(vars({fit}.settings), {', '.join(changes)})" if changes else f"vars({fit}.settings)"
    return [f"model{n} = kjma.Model({data}, **{settings})", f"fit{n} = {f'model{n}.fit()' if changes else fit}"]


def script(
    design: Design,
    made: Measured | None,
    found: Reconstruction | None,
    sampled: Sampled | None,
    scanned: Scanned | None,
    compared: Compared | None,
    shown: Measured | Reconstruction | Sampled | None,
    *closing: str,
) -> str:
    """It ends by plotting `shown`, or else the design. `closing` are further blocks, which may use `data`."""
    written = _Script(sampled)
    written.program(design)
    if made:
        written.data(made)
    if found:
        written.model(found.question)
    if sampled:
        written.posterior(sampled)
    if scanned:
        written.evidence(scanned)
    if compared:
        written.comparison(compared)
    body = "\n\n".join([*written.blocks, *closing, written.plot(shown, design)])
    libraries = "import numpy as np\n" if "np." in body or "unpack(" in body else ""
    libraries += "import xarray as xr\n" if "xr.DataArray(" in body else ""
    if "unpack(" not in body:
        return f"{libraries}\nimport kjma_widgets as kjma\n\n{body}\n".lstrip()
    return f"import base64\nimport zlib\n\n{libraries}\nimport kjma_widgets as kjma\n\n\n{UNPACK}\n\n\n{body}\n"
