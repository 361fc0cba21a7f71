"""The options that several `settlement` commands share, and their progress bar."""

import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from kronedesk.cli.common import FromOption, ToOption, reads_files

Command = Callable[..., None]


def option(kind: Any, flag: str, metavar: str, description: str) -> Any:
    return Annotated[kind | None, typer.Option(flag, metavar=metavar, help=description)]


# By the field of `Setup` that each one sets.
_SETUP = {
    "payments": Annotated[
        Path | None,
        typer.Argument(metavar="[PAYMENTS]", help="A file of payments; else the loaded ones."),
    ],
    "accounts": option(Path, "--accounts", "FILE", "A file of accounts; else the loaded ones."),
    "first": FromOption,
    "last": ToOption,
    "queue": option(str, "--queue", "RULE", "bypass (the default), fifo or reject."),
    "gridlock": option(
        str, "--gridlock", "WHEN", "off (the default), continuous, end-of-day, or 10:00,14:30."
    ),
    "hours": option(str, "--hours", "HOURS", "kronos (the default), kronos2, or 08:00-17:00."),
    "rate": option(float, "--rate", "PERCENT", "Seek loans around this constant rate."),
    "reference": option(str, "--reference", "NAME", "Seek loans around this series; else DESTR."),
    "term_days": option(int, "--term-days", "N", "Also seek term loans of up to N days."),
    "equal_amounts": Annotated[
        bool | None,
        typer.Option("--equal-amounts/--no-equal-amounts", help="Count equal amounts as 0% loans."),
    ],
    "threads": option(int, "--threads", "N", "Threads to use; else one per core."),
    "cluster": option(str, "--cluster", "ADDRESS", "Simulate on this Dask scheduler's workers."),
}


def takes_setup(*, without: tuple[str, ...] = ()) -> Callable[[Command], Command]:
    """Give a command the shared options, gathered into its first parameter, `setup`."""
    names = [name for name in _SETUP if name not in without]

    def decorate(command: Command) -> Command:
        def with_setup(**arguments: Any) -> None:
            from kronedesk.operations.settlement import Setup

            command(Setup(**{n: arguments.pop(n) for n in [*names, "options"]}), **arguments)

        keyword = inspect.Parameter.KEYWORD_ONLY
        own = [p.replace(kind=keyword) for p in inspect.signature(command).parameters.values()][1:]
        shared = [inspect.Parameter(n, keyword, default=None, annotation=_SETUP[n]) for n in names]
        with_setup.__signature__ = inspect.Signature([*own, *shared])  # type: ignore[attr-defined]
        with_setup.__name__, with_setup.__doc__ = command.__name__, command.__doc__
        return reads_files(with_setup)

    return decorate


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None] | None]:
    """A callback that draws the days done on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TextColumn

    columns = (*Progress.get_default_columns(), MofNCompleteColumn(), TextColumn("days"))
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
