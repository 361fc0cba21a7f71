"""DESTR against `pandas.read_csv`, and the daily job on a long history against a short one.

All data are synthetic. Run with `python -m benchmarks.rates`.
"""

import argparse
import datetime as dt
import io
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path
from statistics import median

import pandas as pd

from kronedesk.cli.main import run
from kronedesk.daily.job import run_daily
from kronedesk.home import Home
from kronedesk.loading import load
from kronedesk.settings import Settings
from refrates import synthetic
from refrates.base.calendars import COPENHAGEN, Dates
from refrates.base.export import to_csv
from refrates.base.sources import Upload
from refrates.settings import RatesSettings

LAST_DAY = dt.date(2025, 11, 28)
TIMED_DAYS = 9
Row = tuple[str, float, float, float]


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def best(ours: Callable[[], object], peer: Callable[[], object]) -> tuple[float, float]:
    """The fastest of three runs each, taken in turns so that both meet the same noise."""
    times = [(seconds(ours), seconds(peer)) for _ in range(3)]
    return min(pair[0] for pair in times), min(pair[1] for pair in times)


def last_days(count: int) -> Dates:
    return COPENHAGEN.between(COPENHAGEN.add(LAST_DAY, 1 - count), LAST_DAY)


def in_process(*arguments: str) -> None:
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()) as errors:
        try:
            run(arguments)
        except SystemExit as stop:
            if stop.code:
                raise RuntimeError(errors.getvalue()) from None


def as_process(*arguments: str) -> None:
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)


def destr_rows(folder: Path, trades: int, days: int) -> list[Row]:
    dates, path = last_days(days), folder / "trades.csv"
    reports = synthetic.trades(dates, synthetic.policy_rates(dates), per_day=trades // days)
    reports.to_csv(path, index=False)
    command = "rates", "destr", str(path), "--format", "csv"
    reading = "-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", str(path)
    work = f"rates destr, {len(reports):,} trades on {days:,} days"
    calls = best(partial(in_process, *command), partial(pd.read_csv, path))
    processes = best(
        partial(as_process, "-m", "kronedesk", *command), partial(as_process, *reading)
    )
    return [(f"{work} / read_csv", *calls, 5), ("  the same, as whole processes", *processes, 5)]


class Operator:
    """A home with a published history, and further days' reports to drop in its inbox."""

    def __init__(self, folder: Path, days: int) -> None:
        self.home = Home(folder, Settings(rates=RatesSettings(settle_seconds=0)))
        dates = last_days(days + TIMED_DAYS)
        policy = synthetic.policy_rates(dates)
        self.trades = synthetic.trades(dates, policy)
        self.quotes = synthetic.contributions(dates, policy)
        today = dates[days - 1]
        traded, quoted = self.trades["trade_date"] < today, self.quotes["date"] <= today
        for frame in (policy, self.trades[traded], self.quotes[quoted]):
            load(self.home, None, Upload("history.csv", to_csv(frame).encode()))
        self.run(today.item())

    def run(self, day: dt.date) -> None:
        done = run_daily(self.home, dt.datetime.combine(day, dt.time(12)))
        if (done["outcome"] == "failed").any():
            raise RuntimeError(done.to_string())

    def time_day(self, day: dt.date) -> tuple[float, float]:
        """The run that takes in a day's reports and publishes them, and an idle one after it."""
        trades = self.trades[self.trades["trade_date"] == str(COPENHAGEN.add(day, -1))]
        quotes = self.quotes[self.quotes["date"] == str(day)]
        for name, frame in (("trades", trades), ("contributions", quotes)):
            (self.home.inbox / f"{name}.csv").write_text(to_csv(frame), encoding="utf-8")
        return seconds(partial(self.run, day)), seconds(partial(self.run, day))


def daily_rows(folder: Path, years: int) -> list[Row]:
    long, short = Operator(folder / "long", 250 * years), Operator(folder / "short", 21)
    times = [(*long.time_day(day), *short.time_day(day)) for day in last_days(TIMED_DAYS).tolist()]
    long.home.close()
    short.home.close()
    busy, idle, short_busy, short_idle = map(median, zip(*times, strict=True))
    return [
        (f"daily job, {years} years of history / one month", busy, short_busy, 2),
        ("  the same, with nothing to do", idle, short_idle, 2),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trades", type=int, default=1_000_000)
    parser.add_argument("--years", type=int, default=10)
    sizes = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["KRONEDESK_HOME"] = str(folder / "empty")
        rows = destr_rows(folder, sizes.trades, 1) + destr_rows(folder, sizes.trades, 2500)
        rows += daily_rows(folder, sizes.years)
    table = pd.DataFrame(rows, columns=["work", "ours (s)", "peer (s)", "target"])
    table.insert(3, "ratio", table["ours (s)"] / table["peer (s)"])
    table["met"] = (table["ratio"] <= table["target"]).map({True: "yes", False: "NO"})
    print(table.set_index("work").round(3).to_string())


if __name__ == "__main__":
    main()
