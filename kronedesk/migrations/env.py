"""Alembic's entry point. The caller holds the transaction."""

from alembic import context

from kronedesk.migrations.schema import METADATA

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=METADATA,
    render_as_batch=True,
    transactional_ddl=True,
)
context.run_migrations()
