"""Say aloud what each column was taken for, and where that is in doubt."""

from collections.abc import Iterator, Sequence

from duckqid._base.messages import Note
from duckqid._base.text import listed
from duckqid._privacy.anonymize.hierarchies.hierarchy import Hierarchy


def notes_on_kinds(names: Sequence[str], hierarchies: Sequence[Hierarchy]) -> Iterator[Note]:
    by_noun: dict[str, list[str]] = {}
    for name, hierarchy in zip(names, hierarchies, strict=True):
        noun = hierarchy.contents.noun if hierarchy.contents else "what your hierarchy says"
        by_noun.setdefault(noun, []).append(name)
    taken = "; ".join(f"{listed(columns)} for {noun}" for noun, columns in by_noun.items())
    cure = " If that is wrong, set {option.kinds}." if any(each.contents for each in hierarchies) else ""
    yield Note("kinds", "duckqid took {taken}." + cure, taken=taken)
    for name, hierarchy in zip(names, hierarchies, strict=True):
        if (contents := hierarchy.contents) and contents.doubt:
            template = "{name} was taken for {noun}, but {doubt}. Say what it holds in {option.kinds}."
            yield Note("kind-in-doubt", template, name=listed([name]), noun=contents.noun, doubt=contents.doubt)
