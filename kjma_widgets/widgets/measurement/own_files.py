"""Loading the user's files, and saying how they were understood."""

import math
from dataclasses import replace
from html import escape

import ipywidgets as w

from ...assays import conventions, registry
from ...assays.joint import all_synchronous, positional
from ...flags import sentences
from ...formats.access import server_files
from ...formats.request import UNITS, options_named
from ...formats.values import KINDS
from ...io.description import how_read
from ...io.reading import flags_of
from ..controls.fields import said, text_box
from ..controls.panel import Panel, button
from ..drawing.axes import edges
from ..drawing.elements import box, mark, paragraph
from ..files import Files
from .state import MeasureState

_FORMATS = (
    "Give wig, bedGraph, BED or bigWig files named like wt_25min.wig, or a table in CSV, TSV or Excel with a column "
    "for each time or a column of times. They may be gzipped, and a sample sheet may list them. Fork directionality, "
    "sort-seq, marker frequency, replication times, Repli-seq, timing scores and combed fibres are read too. Give the "
    "files of several experiments together to fit them together. Add a chrom.sizes file for the chromosomes' lengths."
)
_UPLOAD_ABOUT = "Choose all the files together. Outside kjma lab, over 10 MB in all may not arrive: use a path instead."


class FileControls(Panel[MeasureState]):
    def __init__(self, state: MeasureState) -> None:
        super().__init__(state)
        self._path = w.Text(
            description="Path on the server",
            tooltip="A folder, a pattern, or several files parted by semicolons; or a sample sheet",
            placeholder="such as data/*.wig",
            continuous_update=False,
        )
        self.on_change(self._path, lambda text: self._read() if text.strip() else None)
        mark(self._path, "kjma-absent", not server_files())
        self._upload = w.FileUpload(multiple=True, description="Upload", icon="", tooltip=_UPLOAD_ABOUT)
        self.on_upload(self._upload, self._uploaded)
        self._again = button(state, "Read", "Read the files, with the options below if any", self._read, primary=True)
        self._times = text_box(
            "Minute of each file", "In the order in which the files are listed", "such as 25, 30, 35"
        )
        self._values = w.Dropdown(
            options=[("Work it out", ""), *((kind.words.capitalize(), name) for name, kind in KINDS.items())],
            description="The values are",
            tooltip="What the numbers in the files mean",
        )
        self._control = text_box("Control", "The file, column or sample by which read counts are divided", "such as G1")
        self._select = text_box("Use only", "Columns, samples or worksheets, parted by semicolons", "such as wt*")
        self._unit = w.Dropdown(
            options=[("Work it out", ""), *((unit, unit) for unit in UNITS)],
            description="Positions are in",
            tooltip="The unit of a table's positions, where its header names none",
        )
        kinds = [(assay, kind) for assay, kind in registry.kinds().values() if assay.positional]
        # Files named for their minutes pass for the first such kind, so any other has to be chosen.
        self._minutes_suffice = sum(assay.synchronous for assay, _ in kinds) == 1
        self._assay = w.Dropdown(
            options=[("Work it out", ""), *((kind.words[0].upper() + kind.words[1:], kind.key) for _, kind in kinds)],
            description="The files hold",
            tooltip="The kind of experiment, where headings and file names do not show it. Then press Read.",
        )
        self._circular = w.Dropdown(
            options=[("Work it out", ""), ("Linear", "no"), ("Circular", "yes")],
            description="Shape",
            tooltip="Whether the chromosomes are circles. Then press Read.",
            _dom_classes=["kjma-inline"],
        )
        self._flip = w.Checkbox(
            description="Flip the sign",
            tooltip="Of the fork directions, or else of the timing score. Then press Read.",
            indent=False,
        )
        self._bin_size = text_box("Bin size (bp)", "Rebin to this many base pairs", "such as 5000")
        self._chromosome = w.Dropdown(description="Chromosome", tooltip="The chromosome to show and work on")
        self.on_change(self._chromosome, state.pick)
        self._window = w.IntRangeSlider(
            description="Window (kb)", tooltip="Work on part of it, which is quicker", continuous_update=False
        )
        self.on_change(self._window, lambda window: state.pick(self._chromosome.value, window))
        self._restore = button(state, "Back to my data", "Return to the data that you loaded", state.restore_data)
        self.box = box(
            "kjma-controls",
            self._path,
            box("kjma-row", self._again, self._upload),
            self._assay,
            self._circular,
            self._flip,
            self.bind("file_times", self._times),
            self.bind("file_values", self._values),
            self._control,
            self._select,
            self._unit,
            self._bin_size,
            self._chromosome,
            self._window,
            self._restore,
        )

    def _read(self) -> None:
        files, typed = self.state.files, self._path.value.strip()
        if not (files or server_files()):
            raise ValueError("Upload the files first.")
        self._open(files if files and files.contents and not typed else Files.at(typed))

    def _open(self, files: Files) -> None:
        if files != self.state.files:  # What was typed for other files would mislead.
            self._control.value = self._select.value = self._unit.value = self._assay.value = self._circular.value = ""
            self._flip.value, self._bin_size.value = False, ""
        if (size := self._bin_size.value.strip().replace(",", "")) and not size.isdecimal():
            raise ValueError(f"Bin size must be a whole number of base pairs, such as 5000, not {size!r}.")
        files = replace(files, flip=self._flip.value, bin_size=int(size) if size else None)
        select = tuple(filter(None, map(str.strip, self._select.value.split(";"))))
        files = replace(files, control=self._control.value.strip(), select=select, unit=self._unit.value)
        circular = self._circular.value == "yes" if self._circular.value else None
        self.state.open_files(replace(files, assay=self._assay.value, circular=circular))

    def _uploaded(self, files: list[tuple[str, bytes]]) -> None:
        self._path.value = ""
        self._open(Files.uploaded(files))

    def draw(self) -> None:
        state, status, own = self.state, self.state.reading.status, self.state.brought
        self._again.disabled = self._upload.disabled = status.busy
        asks = options_named(status.text if status.phase == "failed" else "")
        mark(self._times, "kjma-absent", not (state.file_times or "times" in asks))
        mark(self._values, "kjma-absent", not (state.file_values or "values" in asks))
        fields = {"control": self._control, "select": self._select, "unit": self._unit, "bin_size": self._bin_size}
        for option, field in fields.items():
            mark(field, "kjma-absent", not (field.value or option in asks))
        placed = own is not None and bool(positional(own.data))
        # Other kinds are told from names and headings, which may mislead.
        from_files = bool(placed and own and state.files and not own.saved)
        guessed = bool(from_files and own and not all_synchronous(own.data))
        doubtful = guessed or (from_files and not self._minutes_suffice)
        mark(self._assay, "kjma-absent", not (self._assay.value or "assay" in asks or doubtful))
        mark(self._circular, "kjma-absent", not (self._circular.value or "circular" in asks or guessed))
        signed = bool(from_files and own and any(conventions.of(part).takes_flip for part in own.data.parts))
        mark(self._flip, "kjma-absent", not (self._flip.value or signed))
        mark(self._restore, "kjma-absent", own is None or state.own is not None)
        mark(
            self._chromosome,
            "kjma-absent",
            not (placed and own and own.chromosome and not (own.source and own.source.saved)),
        )
        mark(self._window, "kjma-absent", not placed)
        self._again.button_style = "" if own and status.phase != "failed" else "primary"
        if own and own.source and self.changed("picker", own, state.error):
            start, stop = edges(own.source.chromosomes[own.chromosome].x)
            if self._chromosome.options != tuple(own.source.chromosomes):
                self._chromosome.options = tuple(own.source.chromosomes)
            self._chromosome.value = own.chromosome
            with self._window.hold_sync(), self._window.hold_trait_notifications():
                self._window.min, self._window.max = math.floor(start), math.ceil(stop)
                self._window.value = own.window or (math.floor(start), math.ceil(stop))


class Understanding(Panel[MeasureState]):
    def __init__(self, state: MeasureState) -> None:
        super().__init__(state)
        self.box = box("kjma-understood", text := w.HTML())
        self._text = text

    def draw(self) -> None:
        state, status = self.state, self.state.reading.status
        if not self.changed("text", status, state.files, state.brought):
            return
        if status.phase == "failed" and state.files:
            words = said(status) + paragraph(f"The files, in order: {', '.join(state.files.names)}.")
            if options_named(status.text):
                words += paragraph("Answer in the box for it, then press Read.", "kjma-heading")
        elif status.busy:
            words = said(status)
        elif state.brought and (source := state.brought.source):
            named = {name or state.brought.label or "your data": data for name, data in source.chromosomes.items()}
            words = paragraph("How your data were understood", "kjma-heading")
            words += "".join(paragraph(one, "kjma-advice") for one in sentences(flags_of(named)))  # The rest scrolls.
            words += f'<pre tabindex="0">{escape(how_read(named))}</pre>'
        else:
            words = paragraph(_FORMATS)
        self._text.value = words
