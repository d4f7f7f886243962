"""From a command's flags to a Python call, and from its result to standard output."""

import json
import math
from contextlib import ExitStack
from dataclasses import fields
from typing import Any

import click
from click.core import ParameterSource

import duckqid
from duckqid._base.deadline import ran_out_of_time
from duckqid._base.text import printable
from duckqid._cli import flags
from duckqid._cli.statuses import NEGATIVE, UNDECIDED
from duckqid._cli.wording import SHELL, for_a_terminal
from duckqid._sources.files.file import File

_LIMITS = ("memory_limit", "threads")
_READING = tuple(field.name for field in fields(File) if field.name != "path")


class Command(click.Command):
    """Lists the flags that all commands share under a heading of their own, and the examples as they are typed."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        shared = {"nulls", "database", "spark", *_LIMITS, *_READING}
        for heading, wanted in (("Options", False), ("Reading SOURCE", True)):
            options = [p for p in self.get_params(ctx) if isinstance(p, click.Option)]
            records = [option.get_help_record(ctx) for option in options if (option.name in shared) == wanted]
            if any(records):
                with formatter.section(heading):
                    formatter.write_dl([record for record in records if record])

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Examples"):
            formatter.write("".join(f"  duckqid {line}\n" for line in (self.epilog or "").splitlines()))


def on_source(examples: str, *own: flags.Decorator, nulls: flags.Decorator = flags.NULLS) -> flags.Decorator:
    """Make a command that takes a SOURCE, its own flags, and those that all such commands share."""
    command = click.command(cls=Command, epilog=examples)
    return flags.flags(command, click.argument("source"), *own, flags.JSON, nulls, flags.SOURCE)


def call(name: str, **given: Any) -> Any:
    """Call `duckqid.<name>` with the flags that were typed."""
    context = click.get_current_context()
    typed = {k: v for k, v in given.items() if context.get_parameter_source(k) != ParameterSource.DEFAULT}
    source = typed.pop("source")
    if typed.pop("from_sketch", False):
        return _ask_sketch(name, source, typed)
    reading = {flag: typed.pop(flag) for flag in _READING if flag in typed}
    limits = {flag: typed.pop(flag) for flag in _LIMITS if flag in typed}
    database, master = typed.pop("database", None), typed.pop("spark", None)
    if master:  # Spark has its own limits, readers and catalog
        _refuse_together("spark", [*limits, *reading, *(["database"] if database else [])])
    if database:
        _refuse_together("database", list(reading))
    if database is not None:
        typed["con"] = database
    with ExitStack() as stack:
        if limits:
            from duckqid._base.session import limited

            stack.enter_context(limited(**limits))
        if reading:
            source = duckqid.read(source, **reading)
        if master is not None:
            from duckqid._engines.spark.launch import spark_source

            source = stack.enter_context(spark_source(master, source))
        return getattr(duckqid, name)(source, **typed)


def show(result: Any, as_json: bool, *, negative: bool | None = None) -> int:
    """Print a result, and return the exit status: by default, 1 for a result that is false."""
    from duckqid._results.measure import ranking  # here, since --help should load no library
    from duckqid._results.result import Result, as_text

    if negative is None:
        negative = not result and not isinstance(result, list)  # an empty ranking is no verdict
    status = 0
    if negative:
        status = UNDECIDED if ran_out_of_time(getattr(result, "notes", ())) else NEGATIVE
    face = for_a_terminal(status)
    if as_json:
        data = [item.to_dict() for item in result] if isinstance(result, list) else result.to_dict()
        click.echo(json.dumps(_json_safe(data), indent=2))
    elif isinstance(result, list):
        click.echo(ranking(result).text(face))
    else:
        click.echo(as_text(result, face) if isinstance(result, Result) else str(result))
    return status


def say_written(output: str) -> None:
    click.echo(f"Wrote {printable(output)}", err=True)


def _refuse_together(flag: str, others: list[str], why: str = "") -> None:
    if others:
        raise click.UsageError(f"{SHELL.option(others[0])} does not go with {SHELL.option(flag)}{why}")


def _ask_sketch(name: str, path: str, typed: dict[str, Any]) -> Any:
    fixed = [flag for flag in typed if flag not in ("columns", "exclude", "costs")]
    _refuse_together("from_sketch", fixed, "; the sketch has its settings")
    return getattr(duckqid.load_sketch(path), name)(**typed)


def _json_safe(value: Any) -> Any:
    """What JSON cannot spell (dates, decimals, NaN) becomes text."""
    if isinstance(value, dict):
        return {str(key): _json_safe(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_json_safe(item) for item in value]
    plain = isinstance(value, int | str | None) or (isinstance(value, float) and math.isfinite(value))
    return value if plain else str(value)
