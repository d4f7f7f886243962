"""Each result in plain words. Wherever a separation is shown, so are the unique rows, or why they are unknown."""

from collections.abc import Sequence
from functools import singledispatch

from duckqid._engines.groups import pairs_among
from duckqid._results.types import Check, Duplicates, Estimate, Finding, Listing, Mask, Measure, Risk
from duckqid._results.view import View
from duckqid._text import counted, listed, percent

_UNKNOWN = "A sample cannot show how many rows are unique"
_TRIVIAL = "The table has fewer than two rows, so there is nothing to tell apart."


@singledispatch
def view_of(result: object) -> View:
    raise TypeError(type(result))


@view_of.register
def _measure(result: Measure) -> View:
    verdict = "a key" if result.unseparated_pairs == 0 else "not a key"
    return View(f"{listed(result.columns)}: {verdict}.", _figures(result), notes=result.notes)


@view_of.register
def _check(result: Check) -> View:
    seen = f"{'the whole table' if result.basis == 'exact' else 'a sample'} of {result.sample_size:,}"
    if not result.accepted:
        meaning = f"Two rows in {seen} agree on these columns, so they are not a key."
    elif result.basis == "exact":
        meaning = f"No two rows in {seen} agree on these columns, so they are a key and every row is unique."
    else:
        meaning = (
            f"No two rows in {seen} agree on these columns. A set that tells apart less than "
            f"{percent(1 - result.epsilon)} of all pairs passes at most {percent(result.delta)} of the time. "
            f"{_UNKNOWN}, or that this is a key; measure can."
        )
    verdict = "accepted" if result.accepted else "rejected"
    if result.accepted and result.basis != "exact":
        verdict += ", as the sample does not refute a key"
    return View(f"{listed(result.columns)}: {verdict}.", meaning=meaning, notes=result.notes)


@view_of.register
def _estimate(result: Estimate) -> View:
    about = "" if result.basis == "exact" else "about "
    headline = f"{listed(result.columns)}: {about}{counted(result.unseparated_pairs, 'unseparated pair')}"
    separation = separation_of(result.unseparated_pairs, result.rows)
    if result.basis == "exact":
        meaning = f"That is a separation of {separation}, counted on all rows; measure gives the unique rows too."
    else:
        meaning = (
            f"That is a separation of about {separation}, judged from a sample of {result.sample_size:,}. The true "
            f"count lies between {result.low:,} and {result.high:,}. {_UNKNOWN}; measure can."
        )
    return View(headline + (" (small)." if result.small else "."), meaning=meaning, notes=result.notes)


@view_of.register
def _finding(result: Finding) -> View:
    kind, measure = "quasi-identifier" if result.epsilon else "key", result.measure
    if result.columns is None:
        meaning = f"All {counted(len(measure.columns), 'column')} together {_effect(measure)}" if measure else ""
        headline = "No key found."
        if result.epsilon:
            reach = f"tells apart {percent(1 - result.epsilon)} of all pairs of rows"
            headline = f"No set was found that {reach}. That does not make the table safe; see risk."
        return View(headline, meaning=meaning, notes=result.notes)
    table = [("column", "pairs gained", "separation", "unique rows")] if result.steps else []
    pairs = result.steps[0].gain + result.steps[0].unseparated_pairs if result.steps else 0
    for step in result.steps:
        unique = "unknown" if step.unique_rows is None else f"{step.unique_rows:,}"
        table.append((step.column, f"{step.gain:,}", percent(pairs - step.unseparated_pairs, pairs), unique))
    if not result.columns:
        meaning = _TRIVIAL
    elif measure:
        proof = f"No {kind} is smaller or cheaper." if result.smallest else "No column can be dropped."
        meaning = f"These columns {_effect(measure)} Counted on all rows. {proof}"
    elif result.basis == "exact":
        meaning = f"The sample held all {counted(result.sample_size, 'row')}, so the figures are exact."
    else:
        promise = f"With probability {percent(1 - result.delta)} these" if result.basis == "sample" else "These may"
        meaning = (
            f"{promise} tell apart at least {percent(1 - result.epsilon)} of all pairs of rows; fewer columns may "
            f"do as well. The figures are those of a sample of {result.sample_size:,}. {_UNKNOWN}; verifying can."
        )
    return View(f"{kind.capitalize()}: {listed(result.columns)}", table, meaning, result.notes)


@view_of.register
def _listing(result: Listing) -> View:
    if not result.epsilon:
        noun, meaning = "minimal key", "Each makes every row unique."
    elif result.ratio == "distinction":
        noun, meaning = (
            "minimal near-key",
            f"Each is a key once at most {percent(result.epsilon)} of rows are removed.",
        )
    else:
        noun = "minimal quasi-identifier"
        meaning = (
            f"Each tells apart at least {percent(1 - result.epsilon)} of all pairs of rows. That may still leave "
            "few rows unique; measure gives both figures for a set."
        )
    if result.sets == ((),) and result.ratio == "separation":
        meaning = _TRIVIAL
    if result.basis == "sample":
        meaning += f" A sample decided the clear cases; the list is right with probability {percent(1 - result.delta)}."
    table = [("size", "columns"), *((str(len(names)), listed(names)) for names in result.sets)]
    headline = counted(len(result.sets), noun) + ("." if result.complete else " so far; the list is cut short.")
    return View(headline, table, meaning, result.notes) if result.sets else View(headline, notes=result.notes)


@view_of.register
def _duplicates(result: Duplicates) -> View:
    if not result.groups:
        return View(f"No duplicates: no two rows agree on {listed(result.columns)}.", notes=result.notes)
    table = [("rows", *result.columns)]
    for group in result.groups:
        table.append((f"{group.rows:,}", *("NULL" if v is None else str(v) for v in group.values.values())))
    count = counted(len(result.groups), "group")
    headline = f"{count} of duplicates." if result.complete else f"The largest {count} of duplicates; there are more."
    return View(headline, table, notes=result.notes)


@view_of.register
def _risk(result: Risk) -> View:
    table = [
        *_figures(result),
        ("highest risk", percent(result.highest_risk), "1 / k"),
        ("average risk", percent(result.average_risk), "groups / rows"),
        ("rows at risk", f"{result.rows_at_risk:,}", f"rows with 1 / group size above {result.threshold:g}"),
    ]
    if result.l_diversity is not None and result.t_closeness is not None:
        table.append(("l-diversity", f"{result.l_diversity:,}", "fewest sensitive values in a group"))
        table.append(("t-closeness", f"{result.t_closeness:.4f}", "furthest a group's values are from the table's"))
    for name, rows in result.contributions.items() if result.unique_rows else ():
        table.append((f"without {name}", f"{rows:,}", "rows stop being unique"))
    headline = f"{listed(result.columns)}: {_unique(result)}, and k = {result.k:,}."
    return View(headline, table, "These are risks within this table, not in the population.", result.notes)


@view_of.register
def _mask(result: Mask) -> View:
    if result.columns is None:
        return View("No set of columns meets the limits.", _figures(result.measure), notes=result.notes)
    if not result.columns:
        meaning = "Each column breaks a limit by itself. One rare value, or a row of totals, is enough for that."
        return View("Nothing can be published.", meaning=meaning, notes=result.notes)
    proof = "No larger set meets the limits." if result.largest else "No dropped column can be added back."
    meaning = f"Drop: {listed(result.dropped)}. {proof}" if result.dropped else "No column has to be dropped."
    meaning += " A group still gives away any value that all its rows share; risk measures that for a sensitive column."
    return View(f"Publish: {listed(result.columns)}", _figures(result.measure), meaning, result.notes)


def ranking(measures: Sequence[Measure]) -> View:
    table = [("columns", "unique rows", "of all rows", "separation", "k")]
    for m in measures:
        share, separation = percent(m.unique_rows, m.rows), separation_of(m.unseparated_pairs, m.rows)
        table.append((listed(m.columns), f"{m.unique_rows:,}", share, separation, f"{m.k:,}"))
    notes = list(dict.fromkeys(note for m in measures for note in m.notes))
    if not measures:
        return View("No set of these columns tells any two rows apart.")
    return View(f"The sets that single out the most of {counted(measures[0].rows, 'row')}:", table, notes=notes)


def separation_of(unseparated_pairs: int, rows: int) -> str:
    pairs = pairs_among(rows)
    return percent(pairs - unseparated_pairs, pairs)


def _unique(m: Measure | Risk) -> str:
    share = f" ({percent(m.unique_rows, m.rows)})" if m.rows else ""
    return f"{m.unique_rows:,} of {counted(m.rows, 'row')}{share} {'is' if m.unique_rows == 1 else 'are'} unique"


def _effect(m: Measure) -> str:
    rest = "; each of the rest shares its values with another" if 0 < m.unique_rows < m.rows else ""
    return f"tell apart {separation_of(m.unseparated_pairs, m.rows)} of all pairs of rows. {_unique(m)}{rest}."


def _figures(m: Measure | Risk) -> list[tuple[str, str, str]]:
    return [
        ("figure", "value", "meaning"),
        ("rows", f"{m.rows:,}", ""),
        ("groups", f"{m.groups:,}", "different combinations of values"),
        (
            "unique rows",
            f"{m.unique_rows:,}",
            f"{percent(m.unique_rows, m.rows or 1)} of rows are alone in their group",
        ),
        ("k", f"{m.k:,}", "rows in the smallest group"),
        ("unseparated pairs", f"{m.unseparated_pairs:,}", "pairs of rows that share a group"),
        ("separation", separation_of(m.unseparated_pairs, m.rows), "of all pairs are told apart"),
        ("distinction", percent(m.groups, m.rows), "groups / rows"),
    ]
