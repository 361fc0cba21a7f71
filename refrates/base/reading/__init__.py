"""The one table reader: delimited text, workbooks and Parquet, as people really save them.

A library declares a `Layout`, opens a `Sheet` and asks it for the `Table`.
"""

from refrates.base.reading.layout import (
    Choice,
    Column,
    Date,
    Flag,
    Integer,
    Layout,
    Number,
    Parsed,
    Rate,
    Text,
    Time,
)
from refrates.base.reading.options import ReadOptions
from refrates.base.reading.sheet import Sheet, open_sheet
from refrates.base.reading.table import Table
from refrates.base.sources import Source, Upload
