"""Find the fields of a date in a text, and the orders in which they may be meant.

Texts that differ only in their digits have one layout. So a column of a million timestamps is taken apart a few times.

>>> text = "Thu, 1/31/80 10:15 PM"
>>> layout = layout_of(text)
>>> layout.fields(text), layout.form.orders
(('1', '31', '80'), ('DMY', 'MDY', 'YMD'))
"""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from duckqid._kinds.calendar_names import MONTHS, WEEKDAYS, folded

_LONGEST = 100
_AS_ZEROS = bytes.maketrans(b"123456789", b"000000000")

# The patterns below are matched with every digit written as 0.
_TIME = re.compile(
    r"""(?: (?:^|(?<=[\s,_:日])|(?<=0[T-])) 00?:00 (?::00 (?:[.,:]0+)?)?   # 10:15:00.5, also after SAS's colon
          | (?<=00[ -]) 00\.00\.00 (?:\.0+)?                               # Oracle and Db2
          | (?<=0T) 0{2,6} (?:\.0+)? | (?<=^0{8}) 0{6}$                    # 19800131T101500, 19800131101500
          | (?<=[\s日]) 00? (?:h00 | [時时](?:00?分)?(?:00?秒)? | (?=\s?[AP]\.?M\b))
        )
        (?P<half> \s?[AP]\.?M\b\.?)? (?:\sUhr)?
        (?P<zone> (?:\s?(?:Z|UTC|(?!OCT|SEPT)[A-Z]{2,4}T)\b)? (?:\s?[+-]00?(?::?00){0,2})?
                  (?:\s?\[.+\] | \s\(.+\) | \s[A-Z]+/[A-Z_/]+)? )""",
    re.VERBOSE | re.IGNORECASE,
)
_TOKEN = re.compile(r"0+|[^\W\d_]+")
#: Words that say nothing, as in "the 31st of January" or "31 de enero de 1980".
_FILLERS = frozenset(folded("st nd rd th the of at t er le à de del º den der am um om kl feira r г").split())
_UNITS = str.maketrans("年月日년월일", "// // ")


class Form(NamedTuple):
    #: It matches a layout's shape.
    pattern: str
    #: The ways to read the fields: D, M and Y for day, month and year, and Q for a quarter. YY is a year in two fields.
    orders: tuple[str, ...]
    #: An order so unusual that it is weighed only where many values call for it.
    rare_order: str | None = None
    #: What such text may be instead. A "number" is a date only beside other dates, a "code" only if it is said to be.
    may_be: Literal["number", "code"] | None = None


_FORMS = (
    Form(r"0000([-/. ])00\1(00)", ("YMD",), rare_order="YDM"),
    Form(r"00([-/. ])00\1(0000)", ("DMY", "MDY")),
    Form(r"00([-/.])00\1(00)", ("DMY", "MDY", "YMD")),
    Form(r"00 M 0000", ("DMY",)),
    Form(r"00 M 00", ("DMY",), rare_order="YMD"),
    Form(r"M 00 (00|0000)", ("MDY",)),
    Form(r"0000 M 00", ("YMD",)),
    Form(r"0{8}", ("YYMD", "DMYY", "MDYY")),
    Form(r"0000[-/m]00|0000 M", ("YM",)),
    Form(r"00[-/]0000|M 0000", ("MY",)),
    Form(r"M 00", ("MY", "MD")),
    Form(r"00 M", ("YM", "DM")),
    Form(r"0000[-/ ]?q00", ("YQ",)),
    Form(r"q00[-/ ]0000|00q[-/ ]?0000", ("QY",)),
    Form(r"0000", ("Y",), may_be="number"),
    Form(r"0{6}", ("YYM", "YMD", "DMY", "MDY"), may_be="code"),
    Form(r"0000[. ]00", ("YM",), may_be="code"),
    Form(r"00[. ]0000", ("MY",), may_be="code"),
    Form(r"00[-/]00", ("MY", "YM", "MD", "DM"), may_be="code"),
)


@dataclass(frozen=True, eq=False)
class DateLayout:
    #: The date alone, as in `00/00/0000` or `00 M 00`. Texts of one shape are taken to have their fields in one order.
    shape: str
    form: Form
    spans: tuple[slice, ...]
    weekday: slice | None
    time: slice | None
    #: Whether the time has AM or PM, or a zone.
    is_time_qualified: bool

    def fields(self, text: str) -> tuple[str, ...]:
        return tuple([text[span] for span in self.spans])


def layout_of(text: str) -> DateLayout | None:
    """None for a text that is not laid out as a date. It may still be an impossible one."""
    return _layout(text.encode().translate(_AS_ZEROS)) if len(text) <= _LONGEST else None


@lru_cache(maxsize=4096)
def _layout(zeroed: bytes) -> DateLayout | None:
    text = zeroed.decode()
    if "00" not in text:
        return None
    if re.fullmatch(r"\s*(0000|0{6}|0{8})\.0\s*", text):  # a whole number that was stored as a float
        text = text.replace(".0", "")
    if time := _TIME.search(text):
        text = _blanked(text, slice(*time.span()))
    text = text.translate(_UNITS)
    if not all(map(_may_be_in_a_date, _TOKEN.findall(text))):
        return None
    # "mar" is a month, and in three languages a weekday. So a word is taken for a weekday only if it has to be one.
    weekdays = [slice(*word.span()) for word in _TOKEN.finditer(text) if word[0] in WEEKDAYS]
    for weekday in (None, *weekdays):
        shape, spans = _shape(_blanked(text, weekday) if weekday else text)
        form = next((form for form in _FORMS if re.fullmatch(form.pattern, shape)), None)
        if form and (len(spans) >= 3 or not (time or weekday)):
            is_qualified = bool(time and (time["half"] or time["zone"]))
            return DateLayout(shape, form, spans, weekday, slice(*time.span()) if time else None, is_qualified)
    return None


def _may_be_in_a_date(token: str) -> bool:
    is_name = token in MONTHS or token in WEEKDAYS
    return is_name or token[0] == "0" or token.lower() in ("q", "m") or folded(token) in _FILLERS


def _blanked(text: str, span: slice) -> str:
    return text[: span.start] + " " * len(text[span]) + text[span.stop :]


def _shape(text: str) -> tuple[str, tuple[slice, ...]]:
    """The shape of a text without a time or a weekday, and where its fields are."""
    spans: list[slice] = []
    has_several_fields = text.count("0") > 4 or any(word in MONTHS for word in _TOKEN.findall(text))

    def symbol(token: re.Match[str]) -> str:
        word, (start, end) = token[0], token.span()
        if word in ("0" * 6, "0" * 8):
            spans.extend(slice(pair, pair + 2) for pair in range(start, end, 2))
            return word
        if word[0] == "0" or MONTHS.number(word):
            spans.append(slice(start, end))
            return word.zfill(2) if word[0] == "0" else "M"
        return " " if has_several_fields and folded(word) in _FILLERS else word.lower()

    shape = _TOKEN.sub(symbol, text).lstrip(" ,.\t" if len(spans) >= 3 else None).rstrip(" ,./:_\t-")
    if "M" in shape:
        return " ".join(re.sub(r"[-/.,'\u2019\s]", " ", shape.replace("M", " M ")).split()), tuple(spans)
    return re.sub(r"\s*([-/.\s])\s*", r"\1", shape), tuple(spans)
