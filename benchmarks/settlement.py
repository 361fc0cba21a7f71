"""The full Kronos study beside PSSimPy, and how the time grows with ten times the traffic.

Run `python -m benchmarks.settlement`, with a number of days for a shorter study. All data are
synthetic. Each run goes from Parquet to stored indicators in a new process, with the kernel
already compiled.
"""

import contextlib
import multiprocessing
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from pathlib import Path

import pandas as pd
import psutil
from PSSimPy.queues import FIFOQueue
from PSSimPy.simulator import BasicSim

import settlement
from kronedesk.cli.printing import aligned
from kronedesk.home import Home
from kronedesk.operations import settlement as operations
from refrates.base.calendars import COPENHAGEN
from refrates.base.notices import listening

STUDY_DAYS = 2894
SCALING_DAYS = 50
FIRST_DAY = date(2007, 1, 2)
RATE = 1.6
SHORT = 0.025  # The liquidity at which about 40% of payments queue.
SIZES = ((88, 5000), (1000, 50_000))


def make_home(folder, days, participants, payments, liquidity=1.0):
    home = Home(folder)
    sizes = {"days": days, "participants": participants, "payments": payments}
    files = {"folder": folder / "generated", "file_type": "parquet", "load": True}
    operations.generate(home, first=FIRST_DAY, liquidity=liquidity, rate=RATE, **sizes, **files)
    home.close()
    return folder


def peak_gigabytes():
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e9
    if sys.platform == "linux":  # There, getrusage would count the parent's memory too.
        status = Path("/proc/self/status").read_text(encoding="ascii")
        return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e9
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9


def measure_run(folder, scenarios, gridlock, runs):
    """Seconds for detection and for the best run, then the run's size and its peak memory."""
    settlement.simulate(*settlement.generate([FIRST_DAY], payments=10))
    home, setup = Home(folder), operations.Setup(rate=RATE, gridlock=gridlock)
    with listening():
        operations.stored_days(home)
        start = time.perf_counter()
        operations.loans(home, setup, "period")
        detection, seconds = time.perf_counter() - start, []
        for _ in range(runs):
            start = time.perf_counter()
            run = operations.run_stress(home, scenarios, setup)
            seconds.append(time.perf_counter() - start)
            daily = operations.stress_results(home, run)
            operations.delete_stress_run(home, run)
    return {
        "detection": detection,
        "seconds": min(seconds),
        "simulated": daily["payments"].sum(),
        "queued": daily["queued_count"].sum() / daily["payments"].sum(),
        "memory": peak_gigabytes(),
    }


def in_new_process(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def pssimpy_speed(folder):
    """Payments a second for one day of the same traffic, at PSSimPy's default 15-minute steps."""
    payments, accounts = settlement.generate([FIRST_DAY])
    names = accounts["participant"].tolist()
    liquidity = (accounts["balance"] + accounts["credit"]).tolist()
    transactions = {
        "sender_account": payments["sender"].tolist(),
        "recipient_account": payments["receiver"].tolist(),
        "amount": payments["amount"].tolist(),
        "time": payments["time"].str[:5].tolist(),
    }
    seconds = []
    with contextlib.chdir(folder):  # It writes its logs to the current folder.
        for _ in range(3):
            holdings = {"id": names, "owner": names, "balance": liquidity}
            simulator = BasicSim(
                "peer", {"name": names}, holdings, transactions, "07:00", "15:30", queue=FIFOQueue()
            )
            start = time.perf_counter()
            simulator.run()
            seconds.append(time.perf_counter() - start)
    return len(payments) / min(seconds)


def row(work, ours, peer, ratio, target, met):
    return {"work": work, "ours": ours, "peer": peer, "ratio": ratio, "target": target, "met": met}


def study_rows(scratch, days):
    peer = in_new_process(pssimpy_speed, scratch)
    study = in_new_process(measure_run, make_home(scratch / "study", days, *SIZES[0]), (), "off", 2)
    seconds, memory = study["seconds"], study["memory"]
    speed, share = study["simulated"] / seconds, study["detection"] / seconds
    work = f"{days:,} days, 18 scenarios, {study['simulated'] / 1e6:.0f}m payments, {seconds:.1f} s"
    speeds = (f"{speed:,.0f}/s", f"PSSimPy {peer:,.0f}/s")
    yield row(work, *speeds, f"{speed / peer:,.0f}", ">= 5,000", speed >= 5000 * peer)
    yield row("Peak memory, detection included", f"{memory:.2f} GB", "", "", "< 2 GB", memory < 2)
    times = (f"{study['detection']:.1f} s", f"the study {seconds:.1f} s")
    yield row("Loan detection", *times, f"{share:.2f}", "<= 1", share <= 1)


def scaling_rows(scratch):
    for liquidity, name in ((1.0, "usual liquidity"), (SHORT, "short liquidity")):
        homes = [
            make_home(scratch / f"{name} {size[0]}", SCALING_DAYS, *size, liquidity)
            for size in SIZES
        ]
        # With liquidity that short the benchmark is stress enough, and far slower to resolve.
        scenarios = () if liquidity == 1 else ("PM", "IK")
        for gridlock in ("off", "continuous"):
            small, large = (in_new_process(measure_run, h, scenarios, gridlock, 3) for h in homes)
            ratio = large["seconds"] / small["seconds"]
            work = f"10 x traffic, {name}, gridlock {gridlock}, {large['queued']:.0%} queue"
            times = (f"{large['seconds']:.2f} s", f"1 x {small['seconds']:.2f} s")
            yield row(work, *times, f"{ratio:.1f}", "<= 15", ratio <= 15)


def detection_rows():
    days = COPENHAGEN.between(date(2024, 2, 1), date(2024, 4, 30))
    for rate in (-0.6, 1.6, 3.5, 0.1, 0.0):
        payments, _ = settlement.generate(days, rate)
        planted = payments.set_index("id")["planted_loan"]
        for equal_amounts in (False, True) if abs(rate) < 0.25 else (False,):
            loans = settlement.find_loans(
                payments, rate, settlement.LoanRules(equal_amounts=equal_amounts)
            )
            advances, repayments = (
                planted[loans[leg]].array for leg in ("advance_id", "repayment_id")
            )
            true = (advances == repayments).sum()
            yield {
                "rate": rate,
                "equal_amounts": equal_amounts,
                "recall": round(true / planted.nunique(), 4),
                "precision": round(true / len(loans), 4),
                "estimated_false": round(loans.attrs["false_positive_share"], 4),
            }


def main():
    days = int(sys.argv[1]) if len(sys.argv) > 1 else STUDY_DAYS
    with tempfile.TemporaryDirectory() as folder:
        print(aligned(pd.DataFrame([*study_rows(Path(folder), days), *scaling_rows(Path(folder))])))
    print("\nOvernight loans in synthetic traffic, February to April 2024:")
    print(aligned(pd.DataFrame(detection_rows())))


if __name__ == "__main__":
    main()
