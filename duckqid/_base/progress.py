"""A progress bar on standard error, when that is a terminal and the work has taken a while."""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

from duckqid._base.passwords import without_passwords
from duckqid._base.text import printable

_QUIET_SECONDS = 1.0  # quicker work shows no bar, and never pays for importing rich
_REFRESH_SECONDS = 0.1


@dataclass(frozen=True)
class _Activity:
    doing: str
    began: float
    done: int = 0
    total: int | None = None

    def outlook(self, now: float) -> str:
        """
        >>> _Activity("Reading", began=0, done=2000, total=8000).outlook(now=10)
        '2,000 of 8,000, about 30 s left'
        """
        if not self.done:
            return ""
        if not self.total:
            return f"{self.done:,} so far"
        seconds_left = (now - self.began) * max(self.total - self.done, 0) / self.done
        return f"{self.done:,} of {self.total:,}, about {seconds_left:,.0f} s left"


class _Bar(threading.Thread):
    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.activity = _Activity("Reading", time.monotonic())
        self.finished = threading.Event()

    def run(self) -> None:
        if self.finished.wait(_QUIET_SECONDS):
            return
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

        texts = [TextColumn(text, markup=False) for text in ("{task.description}", "{task.fields[outlook]}")]
        columns = texts[0], BarColumn(), TimeElapsedColumn(), texts[1]
        with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
            task = progress.add_task("", total=None, outlook="")
            while not self.finished.is_set():
                activity = self.activity
                progress.tasks[0].total, progress.tasks[0].finished_time = activity.total, None
                outlook = activity.outlook(time.monotonic())
                progress.update(
                    task,
                    description=printable(without_passwords(activity.doing)),
                    completed=activity.done,
                    outlook=outlook,
                )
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


@contextmanager
def muted() -> Iterator[None]:
    """Keep the bar as it is within the block, which is one of many steps that it counts."""
    token = _bar.set(None)
    try:
        yield
    finally:
        _bar.reset(token)


def say(doing: str, done: int = 0, total: int | None = None) -> None:
    if bar := _bar.get():
        began = bar.activity.began if bar.activity.doing == doing and bar.activity.done <= done else time.monotonic()
        bar.activity = _Activity(doing, began, done, total)


def advance(done: int, total: int | None) -> None:
    """Say how far the work that was last named has come."""
    if bar := _bar.get():
        bar.activity = replace(bar.activity, done=done, total=total)
