"""One small time course, and the means to write it in many shapes."""

import io

import numpy as np
import openpyxl
import pandas as pd
from numpy.testing import assert_allclose

from kjma_widgets.io.reading import read

TIMES = [12.5, 25, 40]
# The unreplicated fraction [time, x] on 1 kb bins.
TRUTH = {
    "chrI": np.array([[0.95, 0.9, np.nan, 0.85], [0.65, 0.5, 0.45, 0.4], [0.25, 0.125, 0.05, 0.0625]]),
    "chrII": np.array([[0.8, 0.99, 1.02], [0.3, np.nan, 0.7], [0.01, 0.2, 0.35]]),
}
LONG = pd.DataFrame(
    [
        (name, 1000 * i, 1000 * i + 1000, time, s[k, i])
        for k, time in enumerate(TIMES)
        for name, s in TRUTH.items()
        for i in range(s.shape[1])
    ],
    columns=["chrom", "start", "end", "time", "value"],
)


def wide(*headings):
    table = LONG.pivot(index=["chrom", "start", "end"], columns="time", values="value")
    return table.set_axis(list(headings) or [f"{time:g}min" for time in TIMES], axis=1).reset_index()


def csv(table, **options):
    return table.to_csv(index=options.pop("index", False), lineterminator="\n", **options)


def cells(table):
    return [list(table.columns), *table.astype(object).where(table.notna(), None).values.tolist()]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        for row in cells(table) if isinstance(table, pd.DataFrame) else table:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def rows(values, chromosome="chr4", width=1000, start=0):
    return "".join(
        f"{chromosome}\t{start + k * width}\t{start + (k + 1) * width}\t{value}\n" for k, value in enumerate(values)
    )


def read_s(paths, **options):
    return read(paths, values="unreplicated", **options)


def notes(data):
    return " ".join(next(iter(data.values())).notes)


def assert_is_the_truth(data):
    assert sorted(data) == list(TRUTH)
    for name, s in TRUTH.items():
        assert data[name].times.tolist() == TIMES and data[name].culture
        assert data[name].x.tolist() == [i + 0.5 for i in range(s.shape[1])]
        assert_allclose(data[name].unreplicated, s, atol=1e-12)
