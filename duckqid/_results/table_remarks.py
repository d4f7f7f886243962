"""What is said about one table of a database, in the result's own table and in its scripts alike."""

from dataclasses import replace

from duckqid._base.messages import Note, has_note
from duckqid._base.text import counted, listed
from duckqid._kinds.names import Says, ends_like_an_identifier, says
from duckqid._results.constraints.target import Target
from duckqid._results.finding import NEAR_KEY, Finding

# The table's own line says what notes of these kinds do, in these words. Any other note is shown in full.
_IN_SHORT = {
    NEAR_KEY: "{names} has {rows}",
    "surplus-rows": "duplicates: {rows}",
    "rests-on-measurements": "rests on measurements",
    "rests-on-chance": "rests on a name, a time or free text",
    "row-numbers": "may only number the rows",
    "all-hold-nulls": "every column holds NULLs",
    "only-longer-sets": "every key is too long",
    "out-of-time": "the time ran out",
    "nulls-in-key": "",
    "left-out-for-nulls": "",
}

# A note of one of these kinds puts the key in doubt.
_DOUBTS = {
    NEAR_KEY: "the real key may be the one with surplus rows or NULLs",
    "rests-on-measurements": "new rows may well break this key",
    "rests-on-chance": "new rows may well break this key",
    "row-security": "hidden rows may break this key",
}

_FEW_ROWS = 10  # among fewer, most columns are unique by chance


def remarks(finding: Finding, target: Target) -> list[str]:
    """What is wrong with a table, or worth knowing about its key, in a few words each."""
    likely, declared = finding.likely, target.entry.primary_key
    found = [_IN_SHORT.get(note.kind, "").format(**note.facts) for note in finding.notes if isinstance(note, Note)]
    if likely == ():
        found.append("too few rows to tell")
    if with_nulls := [name for name in target.with_nulls if name in (*(likely or ()), *declared)]:
        found.append(f"NULLs in {listed(with_nulls)}")
    if declared and set(declared) != set(likely or ()):
        found.append(f"declared: {listed(declared)}")
    near_keys = [note.facts["names"] for note in finding.notes if isinstance(note, Note) and note.kind == NEAR_KEY]
    if finding.columns and finding.columns != likely and listed(finding.columns) not in near_keys:
        found.append(f"also unique: {listed(finding.columns)}")
    return [remark for remark in found if remark]


def notes_in_full(finding: Finding) -> list[str]:
    """The notes that no remark stands for."""
    return [note for note in finding.notes if not (isinstance(note, Note) and note.kind in _IN_SHORT)]


def with_warnings(target: Target, finding: Finding) -> Target:
    """The table as a script needs it."""
    doubts = list(dict.fromkeys(doubt for kind, doubt in _DOUBTS.items() if has_note(finding.notes, kind)))
    if finding.measure and finding.measure.rows < _FEW_ROWS and _is_a_guess(target):
        doubts.append(f"{counted(finding.measure.rows, 'row')} are too few to trust this key")
    doubt = f"commented out, since {', and '.join(doubts)}" if doubts else None
    return replace(target, remarks=(*remarks(finding, target), *notes_in_full(finding)), doubt=doubt)


def _is_a_guess(target: Target) -> bool:
    """Whether only the values speak for the key: it is one choice among others, and neither declared nor named so."""
    key, entry = set(target.key), target.entry
    is_only_choice = key >= set(target.types) - set(entry.unindexable)
    is_declared = key in map(set, (entry.primary_key, *entry.unique))
    is_named = any(says(name) == Says.IDENTIFIER or ends_like_an_identifier(name) for name in key)
    return not (is_only_choice or is_declared or is_named)
