"""The demo's one-screen account."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from kronedesk.cli.printing import aligned
from kronedesk.demo import Account


def print_account(account: Account) -> None:
    table = account.termination[["agreement", "annuity", "pv", "difference"]].copy()
    table.attrs["shown_decimals"] = {"annuity": 4, "pv": 0, "difference": 0}
    program, home = _program(), _quoted(account.folder)
    use_home = f"$env:KRONEDESK_HOME='{account.folder}'"
    if os.name != "nt":
        use_home = f"export KRONEDESK_HOME={home}"
    lines = [
        "Kronedesk on a synthetic market. The rates are calculated, not official.",
        *(f"  {step:<12} {result}" for step, result in account.steps.to_numpy()),
        "",
        "Closing a 20-year swap that receives 6% on DKK 100m:",
        *(f"  {line}" for line in aligned(table).splitlines()),
        "",
        "Open it in a browser, at http://127.0.0.1:8000:",
        f"  {program} serve --home {home}",
        f"Or ask it, after `{use_home}`:",
        f"  {program} rates explain DESTR",
        f"  {program} curves risk {_quoted(account.folder / account.book)}",
        f"  {program} settlement stress --scenario FD2+IK:50 --by scenario",
    ]
    print("\n".join(lines))


def _program() -> str:
    """How to start this same installation again."""
    started = Path(sys.argv[0])
    if started.stem != "kronedesk":
        return f"{_quoted(Path(sys.executable))} -m kronedesk"
    on_path = shutil.which("kronedesk")
    return "kronedesk" if on_path and Path(on_path) == started else _quoted(started)


def _quoted(path: Path) -> str:
    text = str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
    return subprocess.list2cmdline([text]) if os.name == "nt" else shlex.quote(text)
