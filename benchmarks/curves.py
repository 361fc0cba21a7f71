"""Curve building, valuation, risk and collateral, beside QuantLib at its fastest setting.

Run `python -m benchmarks.curves`. All data are synthetic. Each time is the best of several runs,
taken in turn with the peer's, and no run reuses a curve or a schedule from another.
"""

import multiprocessing
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import timedelta

import numpy as np
import pandas as pd
import QuantLib as ql

import curves
from curves.collateral.agreements import STANDARD_EXAMPLES
from kronedesk.cli.printing import aligned
from refrates.base.notices import listening
from tests.curves import markets, quantlib
from tests.curves.markets import TODAY

QUOTES = markets.full_quotes()
DESTR = QUOTES[QUOTES["curve"] == "DKK-DESTR"]
TENORS, RATES = DESTR["tenor"].tolist(), (DESTR["quote"] / 100).tolist()
FIXINGS = markets.random_fixings(TODAY)


def best(*works, runs):
    """The least milliseconds of each work."""
    times = np.empty((runs, len(works)))
    for run in range(runs):
        for column, work in enumerate(works):
            start = time.perf_counter()
            work()
            times[run, column] = time.perf_counter() - start
    return 1000 * times.min(axis=0)


def against_peer(work, ours, peer, faster):
    target = f"{faster} times faster" if faster > 1 else "no slower"
    return (
        work,
        f"{ours:.2f} ms",
        f"{peer:.1f} ms",
        f"{peer / ours:.1f}",
        target,
        peer / ours >= faster,
    )


def within(work, figure, limit, unit="ms"):
    return work, f"{figure:,.3g} {unit}", "", "", f"at most {limit:,} {unit}", figure <= limit


def peer_curve(rates=RATES):
    helpers = quantlib.ois_helpers(TENORS, rates)
    curve = ql.PiecewiseLogLinearDiscount(quantlib.day(TODAY), helpers, ql.Actual365Fixed())
    curve.enableExtrapolation()
    curve.discount(1.0)
    return curve


def building():
    times = best(lambda: curves.build(DESTR), peer_curve, runs=200)
    yield against_peer("26-pillar DESTR curve from quotes", *times, 1)


def discount_factors():
    offsets = np.random.default_rng(1).integers(0, 30 * 365, 100_000)
    objects = [TODAY + timedelta(days) for days in offsets.tolist()]
    theirs, peer = [quantlib.day(day) for day in objects], peer_curve()
    for form, dates in (("an array", np.array(objects, "datetime64[D]")), ("a list", objects)):
        unused = [curves.build(DESTR)["DKK-DESTR"] for _ in range(16)]
        np.testing.assert_allclose(
            unused.pop().discount(dates), list(map(peer.discount, theirs)), 0, 1e-10
        )
        times = best(
            lambda unused=unused, dates=dates: unused.pop().discount(dates),
            lambda: list(map(peer.discount, theirs)),
            runs=15,
        )
        yield against_peer(f"100,000 discount factors, dates in {form}", *times, 25)


def values_and_deltas(book, market=None):
    market = market or curves.build(DESTR)
    values = curves.value(book, market, fixings=FIXINGS)
    return values["pv"], curves.risk(book, market, fixings=FIXINGS)["delta"]


def peer_values_and_deltas(book):
    quotes = [ql.SimpleQuote(rate) for rate in RATES]
    curve = ql.YieldTermStructureHandle(peer_curve([ql.QuoteHandle(quote) for quote in quotes]))
    index, engine = quantlib.destr(curve), ql.DiscountingSwapEngine(curve)
    swaps = [quantlib.swap(trade, index, engine) for trade in book.itertuples()]
    values, deltas = [swap.NPV() for swap in swaps], []
    for quote, rate in zip(quotes, RATES, strict=True):
        quote.setValue(rate + 1e-6)
        deltas.append(100 * (sum(swap.NPV() for swap in swaps) - sum(values)))
        quote.setValue(rate)
    return values, deltas


def books():
    mixed = markets.random_book(TODAY, 4000, 1, ["DKK-DESTR"])
    # QuantLib is at its fastest with no past fixings to look up.
    book = mixed[mixed["start"] > pd.Timestamp(TODAY)][:1000]
    (values, deltas), expected = values_and_deltas(book), peer_values_and_deltas(book)
    np.testing.assert_allclose(values, expected[0], 0, 0.02)
    np.testing.assert_allclose(deltas, expected[1], 1e-3, 5)
    times = best(lambda: values_and_deltas(book), lambda: peer_values_and_deltas(book), runs=5)
    yield against_peer(f"{len(book):,} swaps to PVs and deltas", *times, 25)


def large_books():
    """Running and future OIS and CIBOR swaps, in a process of its own to measure the memory."""
    import resource

    market = curves.build(QUOTES)
    small, large = (markets.random_book(TODAY, count, 2) for count in (10_000, 100_000))
    with listening():
        times = best(
            lambda: values_and_deltas(small, market),
            lambda: values_and_deltas(large, market),
            runs=5,
        )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return *times, peak / (1e6 if sys.platform == "darwin" else 1e3)


def scaling():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        small, large, megabytes = pool.submit(large_books).result()
    ratio = large / small
    yield (
        "100,000 swaps, against 10,000",
        f"{large:.0f} ms",
        f"{small:.0f} ms",
        f"{ratio:.1f}",
        "at most 12 times",
        ratio <= 12,
    )
    yield within("Peak memory of that process", megabytes, 2000, "MB")


def floor():
    terms, dates = curves.example_agreement("floored"), markets.after_years(1, 2, 4, 10, 20, 30)

    def rise():
        market = markets.flat_market(DESTR=-0.25)
        return 100 * (curves.discount_curve(market, "DKK", terms).zero_rate(dates) + 0.25)

    error = np.abs(rise() - [35.168, 40.922, 47.225, 53.953, 56.813, 57.797]).max()
    yield within("Floored curve to 30 years", *best(rise, runs=15), 100)
    yield within("Its largest error", error, 0.02, "bp")


def termination():
    book = markets.random_book(TODAY, 1000, 3)
    five = [curves.example_agreement(name) for name in STANDARD_EXAMPLES]
    times = best(lambda: curves.terminate(book, curves.build(QUOTES), five, FIXINGS), runs=7)
    yield within("Termination table, 1,000 swaps, five agreements, from quotes", *times, 1000)


def main():
    quantlib.start_afresh(TODAY)
    parts = building, discount_factors, books, scaling, floor, termination
    with listening():
        rows = [row for part in parts for row in part()]
    print(aligned(pd.DataFrame(rows, columns=["work", "ours", "peer", "ratio", "target", "met"])))


if __name__ == "__main__":
    main()
