"""Every table of the product, as the code describes it."""

import curves.tables
import kronedesk.daily.tables
import kronedesk.tables
import refrates.tables
import settlement.tables
from refrates.base.database import Record

TABLE_MODULES = (
    refrates.tables,
    curves.tables,
    settlement.tables,
    kronedesk.daily.tables,
    kronedesk.tables,
)
METADATA = Record.metadata
