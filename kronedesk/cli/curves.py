"""The `kronedesk curves` commands."""

from kronedesk.cli.common import command_group

app = command_group("Curves commands.")
