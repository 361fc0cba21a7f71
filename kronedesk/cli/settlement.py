"""The `kronedesk settlement` commands."""

from kronedesk.cli.common import command_group

app = command_group("Settlement commands.")
