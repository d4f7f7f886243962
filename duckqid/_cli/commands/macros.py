"""The command that hands out the SQL face."""

import click

from duckqid._cli.running import Command


@click.command(cls=Command, epilog="sql > duckqid.sql")
def sql() -> int:
    """Print the macros, to .read in the DuckDB CLI."""
    from duckqid._macros.scripts import stock_sql  # its constants come from all over the package

    click.echo(stock_sql().encode(), nl=False)
    return 0
