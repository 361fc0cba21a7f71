"""Commands on the home as a whole."""

from kronedesk.cli.common import command_group

app = command_group("The home.")
