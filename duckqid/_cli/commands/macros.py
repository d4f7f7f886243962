"""The command that hands out the SQL face."""

import click

from duckqid._cli.running import Command
from duckqid._macros.scripts import stock_sql


@click.command(cls=Command, epilog="sql > duckqid.sql")
def sql() -> int:
    """Print the macros, to .read in the DuckDB CLI."""
    click.echo(stock_sql().encode(), nl=False)
    return 0
