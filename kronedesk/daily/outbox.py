"""Each publication as a CSV file and a JSON file."""

from collections.abc import Iterator
from contextlib import suppress

import sqlalchemy as sa
from sqlmodel import col

from kronedesk.daily.steps import Line
from kronedesk.home import Home
from refrates.base.atomic import PARTIAL_SUFFIX, replacing
from refrates.base.export import write_table
from refrates.results import CALCULATED
from refrates.store.listings import fixings_table, published_rows
from refrates.tables import Publication

STATE_FOLDER = ".daily"


def write_outbox(home: Home) -> Iterator[Line]:
    """Write the publications that this home has not written yet. The caller holds the job's lock.

    The place is kept in a file, not read from the outbox, so that others may take files away.
    """
    state = home.folder / STATE_FOLDER
    for leftover in state.glob(f".*{PARTIAL_SUFFIX}"):
        leftover.unlink()
    mark, written = state / "outbox-position", 0
    with suppress(FileNotFoundError, ValueError):
        written = int(mark.read_text(encoding="ascii"))
    with home.store.read() as session:
        newest = session.scalar(sa.select(sa.func.max(Publication.id))) or 0
        if written > newest:  # The database was replaced by an older one.
            written = 0
        waiting = published_rows(session, col(Publication.id) > written)
    for (_, benchmark), rows in waiting.items():
        table = fixings_table(rows, CALCULATED)
        table.insert(0, "benchmark", benchmark)
        day, revision = rows[0][0], rows[0][4]
        stem = f"{benchmark}_{day}" + (f"_r{revision}" if revision else "")
        for suffix in (".csv", ".json"):
            write_table(table, home.outbox / f"{stem}{suffix}", scratch=state)
    if waiting:
        with replacing(mark) as partial:
            partial.write_text(str(newest), encoding="ascii")
        yield Line("outbox", "", None, "written", f"{2 * len(waiting):,} files in {home.outbox}")
