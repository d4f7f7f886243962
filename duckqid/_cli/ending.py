"""Run a command, and turn however it ends into an exit status and at most one line."""

import logging
import os
import sys

import click

from duckqid._base.errors import Error, worded_for
from duckqid._base.passwords import without_passwords
from duckqid._base.text import printable
from duckqid._cli.commands import duckqid_command
from duckqid._cli.statuses import BAD_INPUT, INTERRUPTED
from duckqid._cli.wording import SHELL


class _Warnings(logging.Handler):
    """A function that returns no result, as `report`, logs the notes that its caller must not miss."""

    def emit(self, record: logging.LogRecord) -> None:
        click.echo(f"Note: {printable(SHELL.word(record.msg))}", err=True)


def run() -> int:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # NumPy would start threads that nothing here uses
    logging.getLogger("duckqid").addHandler(_Warnings(logging.WARNING))
    try:
        # On Windows, click would expand even a quoted glob into several arguments. The readers expand it themselves.
        status = duckqid_command.main(prog_name="duckqid", standalone_mode=False, windows_expand_args=False)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        status = BAD_INPUT
    except click.ClickException as error:
        status = _failed(_usage(" ".join(error.format_message().split())))
    except Error as error:
        status = _failed(worded_for(SHELL, error))
    except MemoryError:
        status = _failed("out of memory; name fewer columns, or use a larger machine")
    except click.Abort:
        status = INTERRUPTED
    except Exception as error:  # Python would exit with 1, which a pipeline takes for a verdict
        if os.environ.get("DUCKQID_DEBUG") == "1":
            raise
        status = _failed(f"internal error ({type(error).__name__}); DUCKQID_DEBUG=1 shows where")
    return int(status)


def _failed(message: str) -> int:
    click.echo(f"duckqid: {printable(without_passwords(message))}", err=True)
    return BAD_INPUT


def _usage(message: str) -> str:
    hint = "Join column names with commas, and quote a glob." if "extra argument" in message else "See --help."
    return f"{message}{'' if message.endswith(('.', '?', '?)')) else '.'} {hint}"
