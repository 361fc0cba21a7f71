"""Small inputs written as text."""

import io

import pandas as pd


def table(text):
    return pd.read_csv(io.StringIO(text), sep=r"\s+", dtype={"id": "str"}, na_values="-")


def settled_at(result):
    """HH:MM by id, and None for what stayed unsettled."""
    times = [None if pd.isna(time) else time[:5] for time in result["settled_at"]]
    return dict(zip(result["id"], times, strict=True))
