"""A table made fit to publish, and what that cost."""

from collections.abc import Iterator, Mapping
from dataclasses import InitVar, dataclass, field
from typing import NoReturn

import pyarrow as pa

from duckqid._base.deadline import ran_out_of_time
from duckqid._base.errors import OptionError
from duckqid._base.messages import Message, Note
from duckqid._base.text import counted, listed, percent
from duckqid._results.packed_rows import PackedRows
from duckqid._results.result import Names, Result
from duckqid._results.risk import FORGOTTEN_PERSON, Risk
from duckqid._results.view import View

#: The kind of the notes that say what happened to a column. The text shows them as a table.
RECODED = "recoded"

_NAMED = 12  # of the dropped columns, in the text
_NO_PROMISE = (
    "This is no promise of anonymity: a group gives away what its rows share, and other data or another release may "
    "tell its rows apart."
)


@dataclass(frozen=True)
class Release(Result):
    """What was published, and what was lost. No field holds a cell value; only its Arrow data does."""

    columns: Names | None
    dropped: Names
    levels: Mapping[str, int | str] | None = field(hash=False)
    loss: float | None
    loss_by_column: Mapping[str, float] = field(hash=False)
    suppressed_rows: int | None
    optimal: bool
    risk: Risk | None
    notes: tuple[str, ...] = field(default=(), compare=False)
    count_error: Mapping[str, float] = field(default_factory=dict, hash=False)
    _rows: InitVar[PackedRows | None] = None

    def __post_init__(self, _rows: PackedRows | None) -> None:
        object.__setattr__(self, "_rows", _rows)  # not a field, so that it is in no repr, dict or comparison

    def __bool__(self) -> bool:
        return self.columns is not None

    def to_arrow(self) -> pa.Table:
        """The published rows, from a call that wrote no file."""
        return packed_rows(self).unpacked()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """The same rows for pandas, Polars, DuckDB or any other reader of Arrow streams, as often as it asks."""
        return self.to_arrow().__arrow_c_stream__(requested_schema)

    def __iter__(self) -> NoReturn:
        """`pandas.DataFrame` takes no Arrow stream. It tries this, and would otherwise give no hint."""
        raise TypeError("a Release cannot be iterated; for a pandas frame, write release.to_arrow().to_pandas()")

    def _view(self) -> View:
        if self.columns is None or self.risk is None or self.loss is None:
            verdict = "No release was found in time" if ran_out_of_time(self.notes) else "No release meets the limits"
            return View(f"{verdict}, and nothing was written.", notes=self.notes)
        risk, left_out = self.risk, self.suppressed_rows or 0
        figures = f"k = {risk.k:,}" + ("" if risk.people is None else " in people")
        if risk.l_diversity is not None:
            figures += f", l = {risk.l_diversity:,}, t = {risk.t_closeness:.4f}"
        headline = (
            f"Publish {risk.rows:,} of {counted(risk.rows + left_out, 'row')} in {counted(risk.groups or 0, 'group')}: "
            f"{figures}. {percent(self.loss)} of the detail is lost."
        )
        recoded = [note for note in self.notes if isinstance(note, Note) and note.kind == RECODED]
        facts = {note.facts["column"]: note.facts for note in recoded}
        table = [("column", "level", "loss", "count error", "published as")]
        for name in self.columns:
            level, what = (str(facts.get(name, {}).get(fact, "")) for fact in ("level", "what"))
            loss, error = (percent(by[name]) if name in by else "" for by in (self.loss_by_column, self.count_error))
            table.append((name, level, loss, error, what or "unchanged"))
        shown = table if self.levels else [(name, *rest) for name, _, *rest in table]
        meaning = (*_what_the_figures_mean(risk), *self._costs(risk.rows + left_out), _NO_PROMISE)
        notes = [note for note in self.notes if note not in recoded]
        return View(headline, shown, meaning, notes).warning_of(FORGOTTEN_PERSON)

    def _costs(self, rows: int) -> Iterator[str]:
        if self.count_error:
            yield "The count error is how far off the worst value is, of those that 100 rows or more hold."
        if left_out := self.suppressed_rows:
            share = percent(left_out, rows)
            yield f"Left out: {counted(left_out, 'row')} ({share}) that stood out, counted in every column's loss."
        if self.dropped:
            more = len(self.dropped) - _NAMED
            yield f"Dropped: {listed(self.dropped[:_NAMED])}{f' and {more:,} more' if more > 0 else ''}."
        most = max(self.loss_by_column.values())
        costliest = [name for name, loss in self.loss_by_column.items() if loss == most]
        if len(costliest) < len(self.loss_by_column):
            template = "The most was lost in {names}; raise its {option.importance} to keep more of it."
            yield Message(template, names=listed(costliest))
        if self.optimal and self.loss:
            yield "No other choice of levels loses less."


def _what_the_figures_mean(risk: Risk) -> Iterator[str]:
    members = counted(risk.k, "row") if risk.people is None else f"{risk.k:,} {'person' if risk.k == 1 else 'people'}"
    if risk.l_diversity is None:
        yield f"Every group has at least {members} (k)."
    else:
        yield f"Every group has at least {members} (k) and {counted(risk.l_diversity, 'sensitive value')} (l)."
        yield "t is the furthest that a group's sensitive values are from the release's, from 0 to 1."


def packed_rows(release: Release) -> PackedRows:
    rows: PackedRows | None = vars(release)["_rows"]
    if release.columns is None:
        raise OptionError("no release was found, so there are no rows; the notes say what to change")
    if rows is None:
        raise OptionError(Message("the rows went to a file and were not kept; read that, or leave {option.output} out"))
    return rows
