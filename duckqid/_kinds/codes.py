"""Read text as codes, such as postcodes and diagnoses, whose first characters say the most.

>>> codes_in("zip", ["60610.0", "2134", "10115", "unknown"]).codes
['60610', '02134', '10115', None]
>>> codes_in("postcode", ["ls121ab", "N1 9GU"]).codes
['LS12 1AB', 'N1 9GU']
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from duckqid._kinds.dates import looks_like_date
from duckqid._kinds.names import is_named_as_code, is_named_as_postcode

_CODE = re.compile(r"(?=.*\d)[A-Za-z\d][A-Za-z\d .-]{2,15}", re.ASCII)
_WORD = re.compile("[a-z]{4}")
_BAND = re.compile(r"\d{1,3} ?(-|to) ?\d{1,3}")
_WHOLE_FLOAT = re.compile(r"\d+\.0", re.ASCII)
_BRITISH = re.compile(r"(?P<district>[A-Z]{1,2}\d[A-Z\d]?) *(?P<inward>\d[A-Z]{2})?", re.ASCII | re.IGNORECASE)
_ZIP_DIGITS = 5
_NEARLY_ALL = 0.8
#: If more than this share of postcodes are shorter than the longest, the longest are the odd ones.
_STRAY_BEYOND = 0.9


@dataclass(frozen=True)
class CodeTexts:
    #: One for each text, in the form in which it is cut. None for what is no code.
    codes: list[str | None]
    is_postal: bool = False
    #: Whether they are British postcodes, each as its district, a space and the rest.
    are_british: bool = False
    doubt: str | None = None


def are_padded_digits(texts: Sequence[str]) -> bool:
    """Whether digits are filled to one width with zeros, as no amount is.

    >>> are_padded_digits(["02134", "10115"]), are_padded_digits(["21340", "10115"])
    (True, False)
    """
    digits = [text for text in texts if text.isdecimal()]
    return any(len(text) > 1 and text.startswith("0") for text in digits) and len(set(map(len, digits))) == 1


def codes_in(name: str, texts: Sequence[str], *, is_known_code: bool = False) -> CodeTexts:
    """Empty text is no code. If the user says that they are codes, any other text is one."""
    texts, is_postal = _without_float_endings([text.strip() for text in texts]), is_named_as_postcode(name)
    if british := _as_british(texts, is_postal=is_postal):
        return CodeTexts(british, is_postal=True, are_british=True)
    doubt = None
    if is_postal:
        texts, doubt = _with_lost_zeros(texts)
    if is_known_code:
        return CodeTexts([text or None for text in texts], is_postal)
    is_named = is_named_as_code(name)
    return CodeTexts([text if _is_code(text, is_named=is_named) else None for text in texts], is_postal, doubt=doubt)


def _is_code(text: str, *, is_named: bool) -> bool:
    if not _CODE.fullmatch(text) or _WORD.search(text):
        return False
    if text.isdecimal():
        return True
    return not looks_like_date(text) and (is_named or not _BAND.fullmatch(text))


def _without_float_endings(texts: list[str]) -> list[str]:
    """pandas turns a column of digits into floats once a cell is missing. Beside 250.1, though, 250.0 is a code."""
    if all(_WHOLE_FLOAT.fullmatch(text) for text in texts if "." in text):
        return [text.removesuffix(".0") for text in texts]
    return texts


def _with_lost_zeros(texts: list[str]) -> tuple[list[str], str | None]:
    """A postcode that was stored as a number gets its leading zeros back, unless nearly all are as short."""
    widths = [len(text) for text in texts if text.isdecimal()]
    width = min(_ZIP_DIGITS, max(widths, default=0))
    shorter = sum(each < width for each in widths)
    if not shorter:
        return texts, None
    if shorter > _STRAY_BEYOND * len(widths):
        return texts, "its shorter codes may have lost leading zeros, which were not put back"
    return [text.zfill(width) if text.isdecimal() else text for text in texts], None


def _as_british(texts: Sequence[str], *, is_postal: bool) -> list[str | None] | None:
    """None if they are not. A district alone looks like a diagnosis, and Canada's first parts all end in a letter."""
    matches = [_BRITISH.fullmatch(text) for text in texts]
    found = [match for match in matches if match]
    if len(found) < _NEARLY_ALL * sum(map(bool, texts)) or not any(each["district"][-1].isdigit() for each in found):
        return None
    if not is_postal and not any(each["inward"] for each in found):
        return None
    return [f"{match['district']} {match['inward'] or ''}".upper() if match else None for match in matches]
