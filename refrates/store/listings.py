"""The record as tables: fixings, publications with their files, and the error log."""

import datetime as dt
from collections import Counter
from decimal import Decimal
from typing import Any

import pandas as pd
import sqlalchemy as sa
from sqlmodel import Session, col

from refrates.names import tenor_length
from refrates.results import CALCULATED, result
from refrates.rounding import as_written
from refrates.series import LATEST, official_rows
from refrates.store.inputs import Inputs
from refrates.store.reports import within
from refrates.tables import LoggedError, Publication, PublishedRate

FIXING_COLUMNS = (
    "date tenor rate source revision method volume largest_share contributors trades index "
    "index_base_date methodology published_at late"
)


def published_rows(session: Session, *conditions: Any) -> dict[tuple[int, str], list[Any]]:
    """Rows of `FIXING_COLUMNS`, by the id and benchmark of their publication."""
    heading = [
        "id",
        "benchmark",
        "date",
        "revision",
        "index_value",
        "index_base_date",
        "methodology",
        "published_at",
        "late",
    ]
    query = sa.select(*(getattr(Publication, name) for name in heading), PublishedRate)
    query = query.join_from(Publication, PublishedRate).where(*conditions)
    publications: dict[tuple[int, str], list[Any]] = {}
    for row in session.connection().execute(query.order_by(col(Publication.id))):
        publications.setdefault((row.id, row.benchmark), []).append(
            (
                *(row.date, row.tenor, Decimal(row.rate), "calculated", row.revision, row.method),
                *(_exact(row.volume), row.largest_share, row.contributors, row.trades),
                *(_exact(row.index_value), row.index_base_date, row.methodology),
                *(row.published_at, row.late),
            )
        )
    return {key: sorted(rows, key=_by_date_and_tenor) for key, rows in publications.items()}


def _exact(text: str | None) -> Decimal | None:
    return None if text is None else Decimal(text)


def _by_date_and_tenor(row: Any) -> tuple[dt.date, float]:
    return row[0], tenor_length(row[1])


def fixings_table(rows: list[Any], note: str, least_decimals: int = 0) -> pd.DataFrame:
    decimals = max([least_decimals, *(-row[2].as_tuple().exponent for row in rows)])
    return result(rows, FIXING_COLUMNS, note, rate=decimals)


def fixing_history(
    session: Session,
    benchmark: str,
    first: dt.date | None,
    last: dt.date | None,
    source: str | None,
    every_version: bool,
) -> pd.DataFrame:
    rows: list[Any] = []
    if source != "official":
        ours = col(Publication.benchmark) == benchmark, within(Publication.date, first, last)
        rows += [row for each in published_rows(session, *ours).values() for row in each]
    if source != "calculated":
        versions: Counter[tuple[dt.date, str]] = Counter()
        unknown = (None,) * (len(FIXING_COLUMNS.split()) - 5)
        for day, tenor, rate, _ in official_rows(session, benchmark, first, last, LATEST):
            rows.append((day, tenor, as_written(rate), "official", versions[day, tenor], *unknown))
            versions[day, tenor] += 1
    if not every_version:
        rows = list({row[:2]: row for row in rows}.values())
    note = f"{benchmark} in percent."
    if any(row[3] == "calculated" for row in rows):
        note += " Rates marked calculated are not official."
    if benchmark.endswith("DESTR") and any(row[3] == "official" for row in rows):
        note += " Source of official rates: Danmarks Nationalbank."
    return fixings_table(sorted(rows, key=_by_date_and_tenor), note)


def input_files(publication: Publication) -> pd.DataFrame:
    inputs = Inputs.model_validate_json(publication.inputs)
    note = (
        f"Revision {publication.revision} was published {publication.published_at:%Y-%m-%d %H:%M} "
        f"from {inputs.reports:,} reports under this rule: {publication.rule}"
    )
    return result([(file.name, file.sha256) for file in inputs.files], "file sha256", note)


def logged_errors(session: Session, benchmark: str | None) -> pd.DataFrame:
    query = sa.select(col(Publication.benchmark), col(Publication.date), LoggedError)
    query = query.join_from(LoggedError, Publication).order_by(col(LoggedError.id))
    if benchmark is not None:
        query = query.where(col(Publication.benchmark) == benchmark)
    rows = []
    for row in session.connection().execute(query):
        was, should_be = _exact(row.published), _exact(row.corrected)
        gap = None if was is None or should_be is None else (should_be - was) * 100
        rows.append((*row[:2], row.tenor, was, should_be, gap, row.logged_at, row.reason))
    columns = "benchmark date tenor published corrected difference_bp logged_at reason"
    return result(rows, columns, CALCULATED)
