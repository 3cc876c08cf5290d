"""An assay from outside the package, in one file and with public names only. docs/how-to/new-assay.md shows it."""

import numpy as np

import kjma_widgets as kjma


class Pulse(kjma.Assay):
    """The share of cells that copy each place during a pulse of label, which lasts `minutes` up to each sample."""

    name = "pulse label"
    quantity = "share labelled"
    synchronous = True
    kinds = (kjma.AssayKind("pulse", "Pulse labelling", "The DNA made in the minutes before each sample.", noise=0.03),)

    def __init__(self, values, x, *, minutes=8.0, **common):
        super().__init__(values, x, **common)
        self.minutes = float(minutes)

    def operator(self, setup):
        ends = self.measured.time.values - setup.start
        each = np.eye(len(ends))
        return kjma.Operator(times=np.r_[ends - self.minutes, ends], weights=np.hstack([each, -each]))

    def assumptions(self, setup):
        return [f"The label is taken to be there for exactly {self.minutes:g} min."]
