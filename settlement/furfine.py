"""The Furfine search: pairs of payments that could be a loan and its repayment."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pandas as pd
import pyarrow as pa

from refrates.base.errors import InputError
from settlement.batch import payment_keys
from settlement.history import History, day_numbers, day_text, positions
from settlement.indicators import ORE_PER_KRONE
from settlement.settings import LoanRules

YEAR_IN_PERCENT = 360 * 100  # Interest is principal × rate × days over this.
# Payments marked as loans need only be paired, so any rate this near the reference will do.
MARKED_CORRIDOR = 10.0
MAX_MATCHES_A_DAY = 2_000_000
_SLACK = 1e-9  # In percent, for the floating-point error of a rate on the corridor's edge.


class Kind(IntEnum):
    """In the order in which matches claim payments.

    A control seeks the repayment on a day before the advance, so whatever it finds is chance.
    """

    OVERNIGHT = 0
    TERM = 1
    OVERNIGHT_CONTROL = 2
    TERM_CONTROL = 3


@dataclass(frozen=True)
class Search:
    """Where to seek the repayments of one day's advances. The arrays have a place for each day."""

    day: int
    reference: float  # NaN where there is none.
    marked: bool
    other_days: np.ndarray
    elapsed: np.ndarray  # The calendar days of interest.
    kinds: np.ndarray


MATCH_COLUMNS = {
    "advance": "int64",  # Payment keys, as is the next.
    "repayment": "int64",
    "kind": "int8",
    "rate": "float64",
    "distance": "float64",  # From the reference rate.
    "lender": "str",
    "borrower": "str",
    "principal": "int64",
    "repaid": "int64",
    "advance_id": "str",
    "repayment_id": "str",
}


def find_matches(history: History, searches: Sequence[Search], rules: LoanRules) -> pd.DataFrame:
    """Every plausible pair for these searches, before any competition between pairs."""
    days = np.unique(np.concatenate([[s.day, *s.other_days] for s in searches])).astype(np.int64)
    window = _Window(history.read(days.tolist()), days, list(history.participants), rules)
    found = [window.match(search) for search in searches]
    advance, repayment, kind, rate, distance = map(np.concatenate, zip(*found, strict=True))
    advances, repayments = window.table.take(advance), window.table.take(repayment)
    columns = [
        window.keys(advance),
        window.keys(repayment),
        kind,
        rate,
        distance,
        advances["sender"].cast(pa.string()),
        advances["receiver"].cast(pa.string()),
        advances["amount"],
        repayments["amount"],
        advances["id"],
        repayments["id"],
    ]
    return pa.table(columns, names=list(MATCH_COLUMNS)).to_pandas().astype(MATCH_COLUMNS)


class _Window:
    """Some days of payments, with the possible repayments sorted by day, parties and size."""

    def __init__(self, table: pa.Table, days: np.ndarray, names: list[str], rules: LoanRules):
        self.table, self.days, self.rules, self.parties = table, days, rules, len(names)
        self.starts = np.append(np.searchsorted(day_numbers(table), days), len(table))
        self.amounts = table["amount"].to_numpy()
        self.senders = positions(table["sender"], pd.Index(names))
        self.receivers = positions(table["receiver"], pd.Index(names))
        minimum, self.multiple = (round(x * ORE_PER_KRONE) for x in (rules.minimum, rules.multiple))
        unmarked = table["loan"].is_null().to_numpy()
        marks = table["loan"].fill_null(False).to_numpy()
        between_two = self.senders != self.receivers
        self.large = between_two & (marks | (unmarked & (self.amounts >= minimum)))
        # A negative rate can leave the repayment somewhat below the smallest principal.
        possible = np.flatnonzero(
            between_two & (marks | (unmarked & (self.amounts >= minimum // 2)))
        )
        slots = np.repeat(np.arange(len(days)), np.diff(np.searchsorted(possible, self.starts)))
        keys = self._sort_key(slots, self.senders[possible], self.receivers[possible])
        keys += _size_class(self.amounts[possible])
        order = keys.argsort()
        self.repayments, self.sorted_keys = possible[order], keys[order]

    def keys(self, payments: np.ndarray) -> np.ndarray:
        slots = np.searchsorted(self.starts, payments, side="right") - 1
        return payment_keys(self.days[slots], payments - self.starts[slots])

    def _sort_key(
        self, slots: np.ndarray, senders: np.ndarray, receivers: np.ndarray
    ) -> np.ndarray:
        return ((slots * self.parties + senders) * self.parties + receivers) << _SIZE_BITS

    def match(self, search: Search) -> tuple[np.ndarray, ...]:
        """The advances, repayments, kinds, rates and distances of one day's matches."""
        slot = np.searchsorted(self.days, search.day)
        start, stop = self.starts[slot : slot + 2]
        advances = start + np.flatnonzero(self.large[start:stop])
        centre, corridor = np.nan_to_num(search.reference), MARKED_CORRIDOR
        if not search.marked:
            advances = advances[self.amounts[advances] % self.multiple == 0]
            corridor = self.rules.corridor_bp / 100
        band = (centre - corridor - _SLACK, centre + corridor + _SLACK)
        advance, repayment, other = self._near(advances, search, band)
        principal = self.amounts[advance]
        interest = self.amounts[repayment] - principal
        per_percent = principal * (search.elapsed[other] / YEAR_IN_PERCENT)
        grid = 0 if search.marked else self.rules.grid_bp / 100
        rate, plausible = _agreed_rate(interest, per_percent, band, grid)
        if not (search.marked or self.rules.equal_amounts):
            plausible &= interest != 0
        columns = (advance, repayment, search.kinds[other], rate, np.abs(rate - centre).round(9))
        return tuple(column[plausible] for column in columns)

    def _near(
        self, advances: np.ndarray, search: Search, band: tuple[float, float]
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Payments the other way of about the right size: advance, payment, place in the search."""
        slots = np.searchsorted(self.days, search.other_days)[:, None]
        route = self._sort_key(slots, self.receivers[advances], self.senders[advances])
        years = search.elapsed[:, None] / YEAR_IN_PERCENT
        low = self.amounts[advances] * (1 + band[0] * years) - ORE_PER_KRONE
        high = self.amounts[advances] * (1 + band[1] * years) + ORE_PER_KRONE
        first = np.searchsorted(self.sorted_keys, (route + _size_class(low)).ravel())
        stop = np.searchsorted(self.sorted_keys, (route + _size_class(high)).ravel(), side="right")
        counts = stop - first
        if counts.sum() > MAX_MATCHES_A_DAY:
            raise InputError(
                f"The payments of {day_text(search.day)} are so alike that they match in more than "
                f"{MAX_MATCHES_A_DAY:,} ways. Raise the smallest principal or narrow the corridor."
            )
        query = np.repeat(np.arange(len(counts)), counts)
        hits = np.arange(len(query)) + (stop - counts.cumsum())[query]
        other, advance = np.divmod(query, max(len(advances), 1))
        return advances[advance], self.repayments[hits], other


_SIZE_BITS = 23


def _size_class(amounts: np.ndarray) -> np.ndarray:
    """A number that rises with the amount, in steps of about 0.003%: the top bits of its float."""
    return np.maximum(amounts, 0).astype(np.float32).view(np.int32) >> (31 - _SIZE_BITS)


def _agreed_rate(
    interest: np.ndarray, per_percent: np.ndarray, band: tuple[float, float], grid: float
) -> tuple[np.ndarray, np.ndarray]:
    """The allowed rate nearest the one paid, and whether rounding explains the difference."""
    paid = interest / per_percent
    if grid:
        steps = np.clip(np.rint(paid / grid), np.ceil(band[0] / grid), np.floor(band[1] / grid))
        rate = (steps * grid).round(10)
    else:
        rate = np.clip(paid, *band)
    rounding = np.where(interest % ORE_PER_KRONE == 0, ORE_PER_KRONE / 2, 0.5)
    explained = np.abs(interest - rate * per_percent) <= rounding + 1e-3
    return rate + 0.0, explained & (rate >= band[0]) & (rate <= band[1])
