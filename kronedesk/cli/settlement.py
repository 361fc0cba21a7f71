"""The `kronedesk settlement` commands."""

import sys
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from kronedesk.cli.common import (
    DateOption,
    Format,
    FormatOption,
    OutputOption,
    command_group,
    date_option,
    default_home,
    example,
    show,
)
from kronedesk.cli.settlement_options import progress_bar, takes_setup

if TYPE_CHECKING:
    from kronedesk.operations.settlement import Setup

app = command_group("Replay payments under liquidity stress, and find the loans among them.")

_SCENARIO_HELP = (
    "FD1, FD2… or FD:NAME (a participant sends nothing), PM (no loans), IK[:PERCENT] (less "
    "credit), LQ:PERCENT (less of all liquidity), joined with +. An FD may have "
    "OUT:09:00-12:00, STOP:MINUTES and EP:COUNT."
)
_RESULT_VIEWS = "day, scenario, participant, payment (those that failed), worst or average."
_FILES = "fixtures/payments.csv --accounts fixtures/accounts.csv"

OneScenario = Annotated[str, typer.Option("--scenario", "-s", metavar="S", help=_SCENARIO_HELP)]
Scenarios = Annotated[
    list[str] | None,
    typer.Option("--scenario", "-s", metavar="S", help=f"Repeat it for several. {_SCENARIO_HELP}"),
]
Run = Annotated[
    int | None, typer.Argument(metavar="RUN", help="A stress run's number; else the latest.")
]


def _by(choices: str) -> typer.models.OptionInfo:
    return typer.Option("--by", metavar="VIEW", help=f"One row per {choices}")


@app.command(
    epilog=example(
        f"kronedesk settlement simulate {_FILES} --scenario FD1",
        "kronedesk settlement simulate --queue fifo --gridlock continuous --by participant",
    )
)
@takes_setup()
def simulate(
    setup: "Setup",
    scenario: OneScenario = "benchmark",
    by: Annotated[str, _by("payment or participant.")] = "payment",
    style: FormatOption = Format.table,
    output: OutputOption = None,
) -> None:
    """Settle each payment, and show when."""
    from kronedesk.operations import settlement

    with progress_bar("Settling") as progress:
        frame = settlement.simulate(default_home(), setup, scenario, by, progress)
    show(frame, style, output)


@app.command(
    epilog=example(
        "kronedesk settlement loans fixtures/payments.csv --rate 1.55",
        "kronedesk settlement loans --by day",
    )
)
@takes_setup(without=("accounts", "queue", "gridlock", "hours", "cluster"))
def loans(
    setup: "Setup",
    by: Annotated[str, _by("loan, day (with the implied rate) or period.")] = "loan",
    style: FormatOption = Format.table,
    output: OutputOption = None,
) -> None:
    """Find money-market loans by Furfine's method."""
    from kronedesk.operations import settlement

    with progress_bar("Seeking loans") as progress:
        frame = settlement.loans(default_home(), setup, by, progress)
    show(frame, style, output)


@app.command(
    epilog=example(
        f"kronedesk settlement stress {_FILES} --rate 1.55 --by scenario",
        "kronedesk settlement stress -s FD1+PM+IK -s FD1+OUT:09:00-12:00+STOP:30",
    )
)
@takes_setup()
def stress(
    setup: "Setup",
    scenarios: Scenarios = None,
    by: Annotated[str, _by(_RESULT_VIEWS)] = "day",
    report: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the HTML report to this file.")
    ] = None,
    style: FormatOption = Format.table,
    output: OutputOption = None,
) -> None:
    """Run stress scenarios, by default the study's 17.

    A run on loaded payments is stored. Run it again to resume it after an interruption.
    """
    from kronedesk.operations import settlement

    with progress_bar("Simulating") as progress:
        frame = settlement.stress(
            default_home(), scenarios or (), setup, by=by, report=report, progress=progress
        )
    show(frame, style, output)


@app.command(epilog=example("kronedesk settlement runs", "kronedesk settlement runs --delete 3"))
def runs(
    loans: Annotated[bool, typer.Option("--loans", help="List loan detections instead.")] = False,
    delete: Annotated[
        int | None, typer.Option(metavar="RUN", help="Delete this stress run first.")
    ] = None,
    style: FormatOption = Format.table,
    output: OutputOption = None,
) -> None:
    """List the stored stress runs."""
    from kronedesk.operations import settlement

    home = default_home()
    if delete is not None:
        if loans:
            raise typer.BadParameter("Only stress runs can be deleted; leave out --loans.")
        settlement.delete_stress_run(home, delete)
    show(settlement.loan_runs(home) if loans else settlement.stress_runs(home), style, output)


@app.command(
    epilog=example(
        "kronedesk settlement results --by participant --output participants.xlsx",
        "kronedesk settlement results 1 --by payment --scenario FD1 --date 2026-01-05",
    )
)
def results(
    run: Run = None,
    by: Annotated[str, _by(_RESULT_VIEWS)] = "day",
    scenario: Annotated[
        str | None, typer.Option("--scenario", "-s", metavar="S", help="This scenario only.")
    ] = None,
    day: DateOption = None,
    limit: Annotated[
        int | None, typer.Option(metavar="N", help="The N largest failed payments, or worst days.")
    ] = None,
    style: FormatOption = Format.table,
    output: OutputOption = None,
) -> None:
    """Show or export a stored stress run."""
    from kronedesk.operations import settlement

    home = default_home()
    frame = settlement.stress_results(home, run, by, scenario=scenario, day=day, limit=limit)
    show(frame, style, output)


@app.command(epilog=example("kronedesk settlement report --output stress.html"))
def report(
    run: Run = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The HTML file to write.")
    ] = Path("stress-report.html"),
    participant: Annotated[
        str | None, typer.Option(metavar="NAME", help="Whose net debit position to draw.")
    ] = None,
    scenario: Annotated[
        str | None, typer.Option("--scenario", "-s", metavar="S", help="The scenario to look into.")
    ] = None,
    day: DateOption = None,
) -> None:
    """Write a stored stress run's report as one HTML file."""
    from kronedesk.operations import settlement

    settlement.write_report(
        settlement.stress_report(
            default_home(), run, scenario=scenario, day=day, participant=participant
        ),
        output,
    )
    print(f"Wrote {output}.", file=sys.stderr)


@app.command(
    epilog=example(
        f"kronedesk settlement reverse {_FILES}",
        "kronedesk settlement reverse --scenario FD2 --cut liquidity --by day",
    )
)
@takes_setup()
def reverse(
    setup: "Setup",
    cut: Annotated[
        str, typer.Option(metavar="WHAT", help="Cut credit, or all liquidity: credit, liquidity.")
    ] = "credit",
    threshold: Annotated[
        float | None, typer.Option(metavar="FRACTION", help="The effect to exceed; else 0.05.")
    ] = None,
    scenarios: Scenarios = None,
    by: Annotated[str, _by("period (for the average effect) or day.")] = "period",
    style: FormatOption = Format.table,
    output: OutputOption = None,
) -> None:
    """Find the smallest liquidity cut that does harm.

    That is the smallest cut that takes the indirect effect above the threshold.
    """
    from kronedesk.operations import settlement

    with progress_bar("Trying cuts") as progress:
        frame = settlement.reverse_stress(
            default_home(),
            setup,
            scenarios or (),
            cut=cut,
            threshold=threshold,
            by=by,
            progress=progress,
        )
    show(frame, style, output)


@app.command(
    epilog=example(
        f"kronedesk settlement rank {_FILES}", "kronedesk settlement rank --with IK+STOP:60"
    )
)
@takes_setup()
def rank(
    setup: "Setup",
    combined_with: Annotated[
        str, typer.Option("--with", metavar="S", help="Further parts of each outage's scenario.")
    ] = "",
    style: FormatOption = Format.table,
    output: OutputOption = None,
) -> None:
    """Rank every participant by the damage that its outage does."""
    from kronedesk.operations import settlement

    with progress_bar("Simulating") as progress:
        frame = settlement.rank_participants(default_home(), setup, combined_with, progress)
    show(frame, style, output)


@app.command(epilog=example(f"kronedesk settlement liquidity {_FILES}"))
@takes_setup()
def liquidity(
    setup: "Setup",
    scenario: OneScenario = "benchmark",
    by: Annotated[
        str, _by("participant, or day and participant: participant, day.")
    ] = "participant",
    style: FormatOption = Format.table,
    output: OutputOption = None,
) -> None:
    """Give each participant's Basel intraday-liquidity measures."""
    from kronedesk.operations import settlement

    with progress_bar("Settling") as progress:
        frame = settlement.intraday_liquidity(default_home(), setup, scenario, by, progress)
    show(frame, style, output)


@app.command(epilog=example("kronedesk settlement history --output days.xlsx"))
def history(style: FormatOption = Format.table, output: OutputOption = None) -> None:
    """List the days for which payments are stored."""
    from kronedesk.operations import settlement

    show(settlement.stored_days(default_home()), style, output)


@app.command(
    epilog=example(
        "kronedesk settlement generate traffic --days 60",
        "kronedesk settlement generate study --from 2007-01-02 --days 2894 --type parquet --load",
    )
)
def generate(
    folder: Annotated[Path, typer.Argument(help="Where to write the files.")] = Path("synthetic"),
    first: Annotated[date | None, date_option("--from", "The first day; else 2024-01-02.")] = None,
    days: Annotated[int, typer.Option(metavar="N", help="Banking days.")] = 20,
    participants: Annotated[int, typer.Option(metavar="N", help="Participants.")] = 88,
    payments: Annotated[
        int | None, typer.Option(metavar="N", help="Payments a day; else 5,000.")
    ] = None,
    liquidity: Annotated[
        float, typer.Option(metavar="FACTOR", help="Scales all balances and credit lines.")
    ] = 1.0,
    rate: Annotated[
        float | None, typer.Option(metavar="PERCENT", help="Plant loans around this; else 1.6.")
    ] = None,
    reference: Annotated[
        str | None, typer.Option(metavar="NAME", help="Plant loans around this stored series.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same files.")] = 0,
    file_type: Annotated[
        str, typer.Option("--type", metavar="TYPE", help="csv or parquet.")
    ] = "csv",
    load: Annotated[bool, typer.Option("--load", help="Also load the files.")] = False,
    style: FormatOption = Format.table,
    output: OutputOption = None,
) -> None:
    """Write synthetic payments and accounts."""
    from kronedesk.operations import settlement

    with progress_bar("Generating") as progress:
        frame = settlement.generate(
            default_home(),
            folder,
            first=first or date(2024, 1, 2),
            days=days,
            participants=participants,
            payments=payments,
            liquidity=liquidity,
            rate=rate,
            reference=reference,
            seed=seed,
            file_type=file_type,
            load=load,
            progress=progress,
        )
    show(frame, style, output)
