"""A progress bar on standard error, when that is a terminal and the work has taken a while."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from duckqid._base.text import printable

_QUIET_SECONDS = 1.0  # quicker work shows no bar, and never pays for importing rich
_REFRESH_SECONDS = 0.1


class _Bar(threading.Thread):
    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.state: tuple[str, int, int | None] = ("Reading", 0, None)
        self.finished = threading.Event()

    def run(self) -> None:
        if self.finished.wait(_QUIET_SECONDS):
            return
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

        columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
        console = Console(stderr=True)
        with Progress(*columns, console=console, transient=True, redirect_stdout=False) as progress:
            task = progress.add_task("", total=None)
            while not self.finished.is_set():
                doing, done, progress.tasks[0].total = self.state
                progress.update(task, description=printable(doing), completed=done)
                self.finished.wait(_REFRESH_SECONDS)


_bar: ContextVar[_Bar | None] = ContextVar("bar", default=None)


@contextmanager
def shown() -> Iterator[None]:
    """Show what `say` is told within the block."""
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    if _bar.get() or not on_terminal or os.environ.get("DUCKQID_PROGRESS") == "0":
        yield
        return
    bar = _Bar()
    token = _bar.set(bar)
    bar.start()
    try:
        yield
    finally:
        _bar.reset(token)
        bar.finished.set()
        bar.join()


def say(doing: str, done: int = 0, total: int | None = None) -> None:
    if bar := _bar.get():
        bar.state = (doing, done, total)
