"""Draw a sample once, and question it without the table."""

import os
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from duckqid._api.columns import ColumnNames, Columns
from duckqid._api.opening import Connection, opened
from duckqid._api.options import PATH, checks_options
from duckqid._base.defaults import ALPHA, DELTA, EPSILON, TOLERANCE, Nulls, Sampling
from duckqid._base.errors import OptionError
from duckqid._base.messages import Message, Option
from duckqid._base.output import replacing
from duckqid._base.text import counted
from duckqid._engines.table import ColumnSet
from duckqid._results.finding import Finding
from duckqid._results.result import Names
from duckqid._results.sampled import Check, Estimate
from duckqid._results.view import View
from duckqid._sampling.bounds import Estimator, Filter, log_antichain, log_subsets
from duckqid._sampling.samples import RowSample, Sample, draw
from duckqid._sampling.sketch_settings import SketchSettings
from duckqid._search.greedy.backing import Backing
from duckqid._search.greedy.estimate import estimated
from duckqid._search.greedy.filter import filtered
from duckqid._search.greedy.unverified import greedy_cover, unverified


class Sketch:
    """A sample that answers for every set of at most `max_size` columns at once. It holds codes, not cells.

    `sketch` and `load_sketch` make one.
    """

    def __init__(self, sample: Sample, settings: SketchSettings, inputs: tuple[Path, ...] = ()) -> None:
        self._sample, self._settings, self._inputs = sample, settings, inputs
        self._names = ColumnNames(settings.columns)
        self._filter_sample = sample.head(settings.filter_size)
        width = len(settings.columns)
        self._filter = Filter(log_antichain(width, settings.max_size), settings.epsilon, settings.sampling)
        log_sets = log_subsets(width, settings.max_size)
        self._estimator = Estimator(log_sets, settings.alpha or ALPHA, settings.tolerance, settings.sampling)

    @property
    def columns(self) -> tuple[str, ...]:
        return self._settings.columns

    @property
    def rows(self) -> int:
        """The rows of the table."""
        return self._sample.table_rows

    @property
    def sample_size(self) -> int:
        """The rows, or pairs, that the sketch holds."""
        return self._sample.size

    def accepts(self, columns: Columns) -> bool:
        """The verdict of `check`."""
        return self._filter_sample.unseparated(self._indexes(columns)) == 0

    def check(self, columns: Columns) -> Check:
        chosen = self._indexes(columns)
        result = filtered(self._filter_sample, chosen, self._named(chosen), self._filter, self._settings.delta)
        return replace(result, notes=result.notes + self._settings.notes)

    def estimate(self, columns: Columns) -> Estimate:
        chosen = self._indexes(columns)
        result = estimated(self._sample, chosen, self._named(chosen), self._estimator, self._settings.delta)
        return replace(result, notes=result.notes + self._settings.notes)

    def find(
        self,
        *,
        columns: Columns | None = None,
        exclude: Columns = (),
        costs: Mapping[str, float] | None = None,
    ) -> Finding:
        """As `find(verify=False)`."""
        settings, candidates = self._settings, self._names.candidates(columns, exclude)
        sample = self._filter_sample.with_columns(candidates, candidates)
        cover = greedy_cover(sample, self._names.costs(candidates, costs))
        result = unverified(
            sample,
            cover,
            dict(enumerate(self.columns)),
            Backing.of(sample, self._filter, settings.delta),
            epsilon=settings.epsilon,
            max_size=settings.max_size,
            seed=settings.seed,
        )
        return replace(result, notes=result.notes + settings.notes)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one Parquet file, whole or not at all."""
        from duckqid._sampling import sketch_file

        PATH.check("path", path)
        with replacing(path, self._inputs) as draft:
            sketch_file.write(draft, self._sample, self._settings)

    def to_dict(self) -> dict[str, Any]:
        """What the sketch was drawn from, and for."""
        settings = asdict(self._settings) | {"columns": list(self.columns), "notes": list(self._settings.notes)}
        return {"rows": self.rows, "sample_size": self.sample_size, **settings}

    def __repr__(self) -> str:
        held = counted(self.sample_size, "row" if isinstance(self._sample, RowSample) else "pair")
        return f"<Sketch: {held} from a table of {counted(self.rows, 'row')} × {counted(len(self.columns), 'column')}>"

    def __str__(self) -> str:
        return View(repr(self)[1:-1] + ".", notes=self._settings.notes).text()

    def _indexes(self, columns: Columns) -> ColumnSet:
        chosen = self._names.indexes(columns)
        most = self._settings.max_size
        if most and len(chosen) > most:
            template = "this sketch answers for at most {most} columns; draw one with {needed}"
            raise OptionError(Message(template, most=most, needed=Option("max_size", len(chosen))))
        return chosen

    def _named(self, chosen: ColumnSet) -> Names:
        return tuple(self.columns[column] for column in chosen)


@checks_options
def sketch(
    source: object,
    *,
    epsilon: float = EPSILON,
    delta: float = DELTA,
    max_size: int | None = None,
    alpha: float | None = ALPHA,
    tolerance: float = TOLERANCE,
    sampling: Sampling = "rows",
    sample_size: int | None = None,
    seed: int = 0,
    columns: Columns | None = None,
    exclude: Columns = (),
    con: Connection = None,
    nulls: Nulls = "equal",
) -> Sketch:
    """Draw a reusable sample in one pass. With `alpha=None` it is sized for the filter alone, and far smaller.

    >>> drawn = sketch("SELECT range AS id, range % 7 AS day FROM range(100000)")
    >>> drawn.accepts(["id"]), drawn.accepts(["day"])
    (True, False)
    """
    with opened(source, con, nulls) as (table, names):
        chosen = names.candidates(columns, exclude)
        filter_size = sample_size or Filter(log_antichain(len(chosen), max_size), epsilon, sampling).size(delta)
        size = filter_size
        if alpha and not sample_size:
            size = max(size, Estimator(log_subsets(len(chosen), max_size), alpha, tolerance, sampling).size(delta))
        sample = draw(table, chosen, size, seed, sampling).with_columns(chosen, range(len(chosen)))
        if sample.is_whole and sampling == "pairs":
            filter_size = sample.size
        settings = SketchSettings(
            table.names(chosen), float(epsilon), float(delta), max_size and int(max_size), alpha and float(alpha),
            float(tolerance), sampling, nulls, int(seed), int(filter_size), table.notes(chosen),
        )  # fmt: skip
        return Sketch(sample, settings, (*table.paths, *map(Path.absolute, table.paths)))


def load_sketch(path: str | os.PathLike[str]) -> Sketch:
    """Open a file that `Sketch.save` wrote, in this release or an earlier one."""
    from duckqid._sampling import sketch_file

    PATH.check("path", path)
    return Sketch(*sketch_file.read(Path(path).expanduser()))
