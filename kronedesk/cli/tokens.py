"""The `kronedesk tokens` commands."""

from typing import Annotated

import typer

from kronedesk.cli.common import (
    Format,
    FormatOption,
    OutputOption,
    command_group,
    default_home,
    example,
    show,
)
from kronedesk.roles import Role

app = command_group("Give and take away access to the service.")

Name = Annotated[str, typer.Argument(help="Says whose token it is.")]


@app.command(
    epilog=example(
        "kronedesk tokens create treasury --role desk",
        'kronedesk tokens create bank-a --role bank --bank "Bank A"',
    )
)
def create(
    name: Name,
    role: Annotated[Role, typer.Option(help="What it may do.")],
    bank: Annotated[str | None, typer.Option(help="The bank whose reports it may upload.")] = None,
    style: FormatOption = Format.table,
    output: OutputOption = None,
) -> None:
    """Make a token. It is shown this once."""
    import pandas as pd

    from kronedesk.tokens import create_token

    token = create_token(default_home(), name, role, bank)
    show(pd.DataFrame([{"name": name, "role": role.value, "token": token}]), style, output)


@app.command("list", epilog=example("kronedesk tokens list"))
def list_all(style: FormatOption = Format.table, output: OutputOption = None) -> None:
    """List the tokens, in force and revoked."""
    from kronedesk.tokens import list_tokens

    show(list_tokens(default_home()), style, output)


@app.command(epilog=example("kronedesk tokens revoke treasury"))
def revoke(name: Name, style: FormatOption = Format.table, output: OutputOption = None) -> None:
    """End a token's access at once."""
    from kronedesk.tokens import list_tokens, revoke_token

    home = default_home()
    revoke_token(home, name)
    show(list_tokens(home), style, output)
