"""The `kronedesk daily` command."""

import typer

from kronedesk.cli.common import (
    Format,
    FormatOption,
    NowOption,
    OutputOption,
    command_group,
    default_home,
    example,
    show,
)

app = command_group("The daily job.")


@app.command(epilog=example("kronedesk daily", "kronedesk daily --now 2026-01-13T10:00"))
def daily(
    now: NowOption = None, style: FormatOption = Format.table, output: OutputOption = None
) -> None:
    """Take in the inbox, publish what is due, build curves and detect loans.

    It is safe to repeat. The exit status is 1 if a step failed; a rejected file is no failure.
    """
    from kronedesk.daily.job import run_daily

    done = run_daily(default_home(), now)
    show(done, style, output)
    if (done["outcome"] == "failed").any():
        raise typer.Exit(1)
