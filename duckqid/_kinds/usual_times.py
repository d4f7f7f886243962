"""One pattern for dates and times in their usual forms, where it is enough to know one and no need to read it.

The likely key uses it in Python and in the stock macros, which cannot run `dates`.

>>> [bool(TIME.fullmatch(text)) for text in ("31JAN1980", "5 févr. 1980", "1/31/80 10:15", "12-34-56", "MAR12")]
[True, True, True, False, False]
"""

import re

from duckqid._kinds.calendar_names import MONTHS

_DAY = "(?:0?[1-9]|[12][0-9]|3[01])"
_YEAR = "(?:[0-9]{4}|[0-9]{2})"
_MONTH = f"(?i:{'|'.join(MONTHS.whole_and_short())})"
_GAP = "[-/., ]{0,2}"
_FORMS = (
    f"[0-9]{{4}}[-/.]{_DAY}[-/.]{_DAY}",
    f"{_DAY}[-/]{_DAY}[-/]{_YEAR}",
    f"{_DAY}[.]{_DAY}[.][0-9]{{4}}|[0-3][0-9][.][01][0-9][.][0-9]{{2}}",  # 1.2.10 is a version
    f"{_DAY}{_GAP}{_MONTH}{_GAP}{_YEAR}",
    f"{_MONTH}{_GAP}(?:{_DAY},? {_YEAR}|(?:19|20)[0-9]{{2}})",
    "[0-9]{1,2}:[0-9]{2}",
)
TIME = re.compile(f"(?:{'|'.join(_FORMS)})(?:[ T:].*)?")
