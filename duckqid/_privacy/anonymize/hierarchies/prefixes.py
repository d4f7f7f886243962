"""Cut codes down to their first characters. No prefix of a postcode may read as another postcode.

So LS12 does not become LS1*, which is another district. British postcodes go from their district to their area.

>>> from duckqid._kinds.codes import codes_in
>>> for level in levels(codes_in("postcode", ["N1 9GU", "N1 9GA", "N1 7AB", "LS12 1AB"])):
...     print(level.labels)
['N1 9G*', 'N1 7A*', 'LS12 1A*']
['N1 9*', 'N1 7*', 'LS12 1*']
['N1 *', 'LS12 *']
['N*', 'LS*']
"""

from collections.abc import Iterator, Sequence
from itertools import takewhile

from duckqid._base.text import counted
from duckqid._kinds.codes import CodeTexts
from duckqid._privacy.anonymize.hierarchies.hierarchy import STAR, Level


def levels(found: CodeTexts) -> Iterator[Level]:
    codes = [code for code in found.codes if code]
    if all(code.count(" ") == 1 for code in codes):  # the first part varies in length, so count from the space
        parts = [code.split(" ") for code in codes]
        yield from _levels_within_the_last_part(parts)
        codes = [f"{first} " for first, _ in parts]
    if found.are_british:
        yield Level.of(("".join(takewhile(str.isalpha, code)) + STAR for code in codes), "the area", "area")
        return
    postcodes = {code.strip() for code in codes} if found.is_postal else set()
    for length in reversed(range(1, max(map(len, codes)))):
        if not any(code[:length] in postcodes and code[length : length + 1].isdigit() for code in codes):
            meaning = "the first character" if length == 1 else f"the first {length} characters"
            yield Level.of((_cut(code, length) for code in codes), meaning, counted(length, "character"))


def _levels_within_the_last_part(parts: Sequence[Sequence[str]]) -> Iterator[Level]:
    for length in reversed(range(max(len(last) for _, last in parts))):
        meaning = "the first part" + (f" and {counted(length, 'character')} more" if length else "")
        labels = (f"{first} {_cut(last, length) if last else STAR}" for first, last in parts)
        yield Level.of(labels, meaning, f"first part and {length}" if length else "first part")


def _cut(code: str, length: int) -> str:
    return code[:length] + STAR if len(code) >= length or code.endswith(" ") else code
