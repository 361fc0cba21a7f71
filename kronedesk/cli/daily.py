"""The `kronedesk daily` command."""

from kronedesk.cli.common import command_group

app = command_group("The daily job.")
