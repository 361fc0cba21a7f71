import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from kronedesk.migrations import REVISIONS, alembic_config
from kronedesk.migrations.schema import METADATA
from tests.kronedesk.homes import records

# A home as the first release stored it, from the files in fixtures/. Never remake it.
FIRST_HOME = Path(__file__).with_name("first_home")


def test_the_migrations_give_the_tables_that_the_code_describes(home):
    with home.store.read() as session:
        assert compare_metadata(MigrationContext.configure(session.connection()), METADATA) == []
        scripts = ScriptDirectory.from_config(alembic_config(session.connection()))
    assert tuple(script.revision for script in scripts.walk_revisions())[::-1] == REVISIONS


@pytest.fixture
def first_home(home, monkeypatch):
    monkeypatch.delenv("KRONEDESK_DATABASE_URL", raising=False)
    shutil.copytree(FIRST_HOME / "files", home.folder)
    with closing(sqlite3.connect(home.folder / "kronedesk.db")) as database:
        database.executescript((FIRST_HOME / "records.sql").read_text(encoding="utf-8"))
    return home


def test_a_home_made_at_the_first_schema_opens_whole(first_home, cli, fixtures):
    def rows(*command):
        return cli(*command, "--format", "json").rows

    assert rows("rates", "history", "DESTR", "--from", "2026-01-12")[0]["rate"] == 1.582
    assert {row["status"] for row in rows("rates", "verify")} == {"ok"}
    for stored, files in [
        ("curves show DKK-DESTR --date 2026-01-12", ["--quotes", fixtures / "quotes.csv"]),
        (
            "settlement stress --scenario FD1+PM --rate 3.5",
            [fixtures / "payments.csv", "--accounts", fixtures / "accounts.csv"],
        ),
    ]:
        for old, new in zip(rows(*stored.split()), rows(*stored.split(), *files), strict=True):
            assert old == pytest.approx(new)
    assert {row["scenario"] for row in rows("settlement", "results", "1")} == {
        "benchmark",
        "FD1+PM",
    }
    assert rows("tokens", "list")[0]["role"] == "desk"
    assert len(records(first_home)["stress_run"]) == 1


@pytest.mark.parametrize("command", ["rates history DESTR", "daily", "init", "serve --port 0"])
def test_a_home_written_by_a_newer_version_is_refused_untouched(home, cli, command):
    def contents():
        return {path: path.is_file() and path.read_bytes() for path in home.folder.rglob("*")}

    with home.store.write() as session:
        session.connection().exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    home.inbox.rmdir()
    home.close()
    before = contents()
    outcome = cli(*command.split())
    assert outcome.code == 1
    assert "newer Kronedesk" in outcome.err
    assert contents() == before
