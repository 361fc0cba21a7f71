"""Which report of a trade counts when a bank has amended or cancelled it.

A trade is identified by bank and id. Some banks number each day's trades afresh, so a report
only supersedes one of the same trade date. An amendment that changes the trade date is turned
into a cancellation on the old date, after which every date can be read on its own.
"""

import numpy as np
import pandas as pd

TRADE_KEY = ["bank", "id", "trade_date"]


def cancel_moved(trades: pd.DataFrame, earlier: pd.DataFrame | None = None) -> pd.DataFrame:
    """The trades, with a cancellation before each report that moves a trade to another date.

    `earlier` holds reports that came before these and have been through this already.
    """
    ids = trades.loc[(trades["status"] != "NEWT").to_numpy(), "id"]
    if ids.empty:
        return trades
    trades = trades.reset_index(drop=True)
    amended = trades[trades["id"].isin(ids)]
    if earlier is not None and len(earlier):
        earlier = earlier.set_axis(range(-len(earlier), 0))
        amended = pd.concat([earlier[earlier["id"].isin(ids)], amended])
    live: dict[tuple[str, str], dict[pd.Timestamp, int]] = {}
    moved: dict[int, int] = {}
    for row, bank, trade_id, day, status in amended[[*TRADE_KEY, "status"]].itertuples(name=None):
        dates = live.setdefault((bank, trade_id), {})
        # With the id alive on several dates, nothing says which trade is meant.
        is_move = status != "NEWT" and day not in dates and len(dates) == 1
        if is_move and row >= 0:
            moved[row] = dates.popitem()[1]
        dates[day] = row
        if status == "CANC":
            del dates[day]
    if not moved:
        return trades
    cancellations = amended.loc[list(moved.values())].assign(status="CANC").set_axis(list(moved))
    return pd.concat([cancellations, trades]).sort_index(kind="stable").reset_index(drop=True)


def superseded(trades: pd.DataFrame) -> np.ndarray:
    """Whether a later report of the same trade follows each report."""
    # Most files repeat no id, and one column is much quicker to search than three.
    if trades["id"].is_unique:
        return np.zeros(len(trades), dtype=bool)
    return trades.duplicated(TRADE_KEY, keep="last").to_numpy()
