"""One day's eligible trades in whole units, and their exact trimmed mean."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np
import pandas as pd

from refrates.base.calendars import Calendar, as_dates
from refrates.base.exact import to_units
from refrates.eligibility import AMOUNT_DECIMALS, eligible
from refrates.rules import TradeRule

RATE_DECIMALS = 10


@dataclass(frozen=True)
class Market:
    """Trades in rising order of rate. Amounts are Python integers, so no sum can overflow."""

    amounts: np.ndarray
    rates: np.ndarray
    banks: np.ndarray

    def __len__(self) -> int:
        return len(self.rates)

    def without(self, bank: int) -> Self:
        others = self.banks != bank
        return type(self)(self.amounts[others], self.rates[others], self.banks[others])

    @cached_property
    def _total(self) -> int:
        return int(self.amounts.sum())

    @property
    def volume(self) -> Decimal:
        return Decimal(self._total).scaleb(-AMOUNT_DECIMALS)

    @cached_property
    def bank_shares(self) -> list[Fraction]:
        """Each active bank's share of the volume, largest first."""
        order = np.argsort(self.banks, kind="stable")
        volumes = np.add.reduceat(self.amounts[order], _run_starts(self.banks[order]))
        return [Fraction(volume, self._total) for volume in sorted(volumes, reverse=True)]

    def kept_by_rate(self, trim: Decimal) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The distinct rates, the volume at each and what trimming keeps of it.

        Both volumes are multiplied by the denominator of `trim`, which keeps them whole.
        """
        numerator, denominator = trim.as_integer_ratio()
        starts = _run_starts(self.rates)
        volumes = np.add.reduceat(self.amounts, starts) * denominator
        cuts = np.array([numerator, denominator - numerator], dtype=object) * self._total
        ends = np.cumsum(volumes)
        kept = np.clip(ends, cuts[:1], cuts[1:]) - np.clip(ends - volumes, cuts[:1], cuts[1:])
        return self.rates[starts], volumes, kept

    def trimmed_mean(self, trim: Decimal) -> Fraction:
        """The volume-weighted rate in percent, after `trim` of the volume is cut from each end."""
        rates, _, kept = self.kept_by_rate(trim)
        return Fraction(np.dot(kept, rates.astype(object)), kept.sum() * 10**RATE_DECIMALS)


NO_TRADES = Market(np.empty(0, object), np.empty(0, np.int64), np.empty(0, np.int64))


def _run_starts(ordered: np.ndarray) -> np.ndarray:
    """Where each run of equal values begins."""
    is_start = np.ones(len(ordered), dtype=bool)
    is_start[1:] = ordered[1:] != ordered[:-1]
    return np.flatnonzero(is_start)


def daily_markets(
    trades: pd.DataFrame, rule: TradeRule, calendar: Calendar
) -> dict[dt.date, Market]:
    """The market of each day that has an eligible trade.

    Banks are numbered as `pandas.factorize` numbers them in `trades`.
    """
    rows = np.flatnonzero(eligible(trades, rule, calendar))
    days = as_dates(trades["trade_date"])[rows]
    rates = to_units(trades["rate"].to_numpy(float)[rows], RATE_DECIMALS)
    order = np.lexsort((rates, days.view("int64")))
    rows, days, rates = rows[order], days[order], rates[order]
    amounts = to_units(trades["amount"].to_numpy(float)[rows], AMOUNT_DECIMALS).astype(object)
    banks = pd.factorize(trades["bank"])[0][rows]
    edges = [*_run_starts(days), len(days)]
    return {
        days[start].item(): Market(amounts[start:stop], rates[start:stop], banks[start:stop])
        for start, stop in pairwise(edges)
    }
