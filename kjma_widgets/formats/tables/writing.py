"""Writing tables as text."""

import pandas as pd


def tsv(tables: list[pd.DataFrame]) -> str:
    """One under another, with one header."""
    return pd.concat(tables).to_csv(sep="\t", index=False, na_rep="NA", float_format="%.6g", lineterminator="\n")
