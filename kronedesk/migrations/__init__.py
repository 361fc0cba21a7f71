"""The database schema's versions, and the way from each to the newest."""

from refrates.base.database import Record, Store


def bring_up_to_date(store: Store) -> None:
    from importlib import import_module, util

    import sqlalchemy as sa

    import curves.tables  # noqa: F401
    import refrates.tables  # noqa: F401
    import settlement.tables  # noqa: F401

    for name in ("kronedesk.tables", "kronedesk.daily.tables"):
        try:
            import_module(name)
        except ModuleNotFoundError:
            pass
    with store.read() as session:
        if set(sa.inspect(session.connection()).get_table_names()) >= set(Record.metadata.tables):
            return
    with store.write() as session:
        Record.metadata.create_all(session.connection())
    if store.is_sqlite:
        with store.engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
