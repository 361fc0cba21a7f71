"""The `kronedesk rates` commands."""

from kronedesk.cli.common import command_group

app = command_group("Rates commands.")
