"""Cut codes, such as postcodes, down to their first characters.

>>> for level in levels(["N1 9GU", "N1 9GA", "N1 7AB", "SW1A 1AA"]):
...     print(level.labels)
['N1 9G*', 'N1 7A*', 'SW1A 1A*']
['N1 9*', 'N1 7*', 'SW1A 1*']
['N1 *', 'SW1A *']
['N1 *', 'SW1A*']
['N1 *', 'SW1*']
['N1*', 'SW*']
['N*', 'S*']
"""

import re
from collections.abc import Iterator, Sequence

from duckqid._base.text import counted
from duckqid._kinds.words import has_words
from duckqid._privacy.anonymize.hierarchies.hierarchy import STAR, Level

_CODE = re.compile(r"(?=.*\d)[A-Za-z\d][A-Za-z\d .-]{2,15}", re.ASCII)
_WORD = re.compile("[a-z]{4}")
_POSTAL_NAME = r"\w*(zip|post.?code|postal|postleitzahl)\w*|plz|cep"
_CODE_NAME = r"\w*(code|phone)\w*|fips|puma|tract|geoid|icd|naics|isco"


def is_named_as_code(name: str) -> bool:
    return has_words(_POSTAL_NAME, name) or has_words(_CODE_NAME, name)


def are_digit_codes(name: str, texts: Sequence[str]) -> bool:
    """Whether digits are codes and not amounts. Only a leading zero or the column's name can tell.

    >>> are_digit_codes("area", ["02134", "10115"]), are_digit_codes("pay", ["21340", "10115"])
    (True, False)
    """
    digits = [text for text in texts if text.isdecimal()]
    padded = any(len(text) > 1 and text.startswith("0") for text in digits)
    return bool(digits) and (is_named_as_code(name) or (padded and len(set(map(len, digits))) == 1))


def parsed(name: str, texts: Sequence[str]) -> list[str | None]:
    """None for what is no code. A postcode that was stored as a number gets its leading zeros back."""
    if has_words(_POSTAL_NAME, name):
        width = min(5, max((len(text) for text in texts if text.isdecimal()), default=0))
        texts = [text.zfill(width) if text.isdecimal() else text for text in texts]
    return [text if _CODE.fullmatch(text) and not _WORD.search(text) else None for text in texts]


def levels(codes: Sequence[str]) -> Iterator[Level]:
    if all(code.count(" ") == 1 for code in codes):  # the first part varies in length, so count from the space
        parts = [code.split(" ") for code in codes]
        for length in reversed(range(max(len(last) for _, last in parts))):
            meaning = "the first part" + (f" and {counted(length, 'character')} more" if length else "")
            yield Level.of((f"{first} {_cut(last, length)}" for first, last in parts), meaning)
        codes = [f"{first} " for first, _ in parts]
    for length in reversed(range(1, max(map(len, codes)))):
        meaning = "the first character" if length == 1 else f"the first {length} characters"
        yield Level.of((_cut(code, length) for code in codes), meaning)


def _cut(code: str, length: int) -> str:
    return code[:length] + STAR if len(code) >= length or code.endswith(" ") else code
