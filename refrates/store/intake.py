"""Adding a file's rows to the store. Each function returns how many were new."""

import datetime as dt
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlmodel import Session, col

from refrates.amendments import TRADE_KEY, cancel_moved
from refrates.base.database import Record, SourceFile, insert_frame, select_frame
from refrates.base.errors import InputError
from refrates.base.exact import to_units
from refrates.base.notices import inform
from refrates.eligibility import AMOUNT_DECIMALS
from refrates.store.reports import (
    stored_contributions,
    stored_policy_rates,
    trade_columns,
    trades_frame,
)
from refrates.tables import ContributionReport, OfficialFixing, PolicyRate, TradeReport

_IDS_PER_QUERY = 5_000


def add_trades(session: Session, trades: pd.DataFrame, source: SourceFile) -> int:
    """A report that was sent before is skipped, so resending a file undoes no correction."""
    amending = (trades["status"] != "NEWT").to_numpy()
    amended = trades.loc[amending, "id"].unique().tolist()
    related: list[Any] = [col(TradeReport.trade_date).between(*_span(trades["trade_date"]))]
    related += [
        col(TradeReport.trade_id).in_(amended[start : start + _IDS_PER_QUERY])
        for start in range(0, len(amended), _IDS_PER_QUERY)
    ]
    rows = {
        row[0]: row[1:]
        for condition in related
        for row in session.connection().execute(trade_columns(TradeReport.id).where(condition))
    }
    stored = trades_frame([rows[key] for key in sorted(rows)])
    new = trades[_unseen(stored, trades, TRADE_KEY, amending)]
    added = cancel_moved(new, earlier=stored).rename(columns={"id": "trade_id"})
    amounts = to_units(added["amount"], AMOUNT_DECIMALS)
    _insert(session, TradeReport, added.assign(amount_ore=amounts), source)
    return len(new)


def add_contributions(session: Session, contributions: pd.DataFrame, source: SourceFile) -> int:
    stored = stored_contributions(session, None, *_span(contributions["date"]))
    new = contributions[_unseen(stored, contributions, ["benchmark", "date", "bank", "tenor"])]
    volumes = pd.Series(to_units(new["volume"].fillna(0), AMOUNT_DECIMALS), new.index, "Int64")
    new = new.assign(volume_ore=volumes.where(new["volume"].notna()))
    return _insert(session, ContributionReport, new, source)


def add_fixings(session: Session, fixings: pd.DataFrame, source: SourceFile) -> int:
    """A revised value is added beside the old one, and counts from then on."""
    if (fixings["benchmark"] == "").any():
        raise InputError(
            f"{source.name} does not say which benchmark it holds. Give --benchmark, such as "
            "--benchmark DESTR, or add a column benchmark."
        )
    table, key = OfficialFixing, ["benchmark", "date", "tenor"]
    query = sa.select(*(getattr(table, name) for name in fixings.columns)).order_by(col(table.id))
    stored = select_frame(session, query.where(col(table.date).between(*_span(fixings["date"]))))
    new = fixings[_unseen(stored, fixings, key)]
    if len(stored) and (revised := len(new.merge(stored[key].drop_duplicates()))):
        inform(f"{source.name} revises {revised:,} fixings. The earlier values are kept too.")
    return _insert(session, OfficialFixing, new, source)


def add_policy_rates(session: Session, rates: pd.DataFrame, source: SourceFile) -> int:
    """A row with no lending rate keeps the one that is stored for its date."""
    stored = stored_policy_rates(session)
    if len(stored):
        known = rates["date"].map(stored.set_index("date")["lending"])
        rates = rates.assign(lending=rates["lending"].fillna(known))
    return _insert(session, PolicyRate, rates[_unseen(stored, rates, ["date"])], source)


def _span(dates: pd.Series) -> tuple[dt.date, dt.date]:
    return dates.min().date(), dates.max().date()


def _unseen(
    stored: pd.DataFrame, given: pd.DataFrame, key: list[str], restoring: np.ndarray | bool = True
) -> np.ndarray:
    """Which of the given rows tell something new.

    A row that is already stored is not new, unless it is `restoring`: the last word on its key,
    and so meant to take back a change that was made since.
    """
    both = pd.concat([stored[given.columns], given]) if len(stored) else given
    last = ~given.duplicated(key, keep="last").to_numpy()
    if last.all() and stored.empty:
        return last
    keys = both.groupby(key, sort=False).ngroup().to_numpy()
    contents = both.groupby(list(given.columns), sort=False, dropna=False).ngroup().to_numpy()
    new = ~pd.Series(contents).duplicated().to_numpy()[len(stored) :]
    counted = np.concatenate([np.ones(len(stored), dtype=bool), new])
    standing = pd.Series(contents[counted]).groupby(keys[counted]).last()
    differs = standing.reindex(keys[len(stored) :]).to_numpy() != contents[len(stored) :]
    return new | (last & restoring & differs)


def _insert(session: Session, table: type[Record], rows: pd.DataFrame, source: SourceFile) -> int:
    insert_frame(session, table, rows.assign(file_id=source.id))
    return len(rows)
