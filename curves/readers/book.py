"""Files of swaps and single cash flows."""

import pandas as pd

from curves.conventions import DISCOUNTING
from curves.valuation.book import Book, index_name
from refrates.base.reading import (
    Choice,
    Column,
    Date,
    Layout,
    Number,
    Parsed,
    Rate,
    ReadOptions,
    Sheet,
    Source,
    Text,
    open_sheet,
)

_INDICES = ", ".join(name for names in DISCOUNTING.values() for name in names)
_SIDES = {
    "pay": ("payer", "pay fixed", "betal", "betaler"),
    "receive": ("receiver", "rec", "receive fixed", "modtag", "modtager"),
}
BOOK = Layout(
    "book",
    (
        Column("id", Text(), aliases=("trade id", "trade", "handel")),
        Column("curve", Parsed(index_name, f"one of {_INDICES}"), aliases=("index", "indeks")),
        Column("side", Choice(_SIDES), aliases=("direction", "retning")),
        Column("notional", Number(decimals=2), aliases=("amount", "beløb", "nominal")),
        Column("start", Date(), blank=True, aliases=("start date", "effective date")),
        Column("end", Date(), aliases=("end date", "maturity", "maturity date", "udløb")),
        Column("fixed_rate", Rate(), blank=True, aliases=("rate", "rente", "coupon", "kupon")),
        Column(
            "spread",
            Rate(warn_fractions=False),
            required=False,
            default=0.0,
            aliases=("spænd", "tillæg"),
        ),
    ),
)


def read_book(source: Source | Sheet, *, options: ReadOptions | None = None) -> pd.DataFrame:
    """id, curve, side, notional, start, end, fixed_rate and spread, the last two in percent.

    A row with no start and no fixed rate is a single cash flow of `notional` on `end`.
    """
    table = open_sheet(source, options).table(BOOK)
    for fault in Book.with_faults(table.frame)[1]:
        table.reject(*fault)
    table.reject(table.frame["id"].duplicated(), "id", "an id that no earlier row has")
    table.check()
    return table.frame
