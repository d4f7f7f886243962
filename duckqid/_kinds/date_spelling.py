"""Write a day as some other dates are written.

>>> from datetime import date
>>> spelled(["Thu, 31st Jan 1980 10:15", "Fri, 1st Feb 1980 23:59"], "DMY", date(2001, 7, 2))
'Mon, 2nd Jul 2001 00:00'
"""

import datetime
import re
from collections.abc import Sequence

from duckqid._kinds.calendar_names import MONTHS, WEEKDAYS
from duckqid._kinds.date_layouts import DateLayout, layout_of

_ORDINALS = {1: "st", 2: "nd", 3: "rd", 21: "st", 22: "nd", 23: "rd", 31: "st"}


def spelled(examples: Sequence[str], order: str, day: datetime.date) -> str:
    """The examples have one shape, and their fields in this order. The first is the model."""
    layouts = {text: layout for text in examples if (layout := layout_of(text))}
    model, layout = next(iter(layouts.items()))
    fields = zip(*(layout.fields(text) for text, layout in layouts.items()), strict=True)
    seen = [set(texts) for texts in fields]
    numbers = {"M": day.month, "D": day.day, "Q": (day.month + 2) // 3}
    year = f"{day.year:04}"

    edits = []
    for index, (letter, span) in enumerate(zip(order, layout.spans, strict=True)):
        if letter == "Y":
            edits.append((span, year[:2] if order[index:].startswith("YY") else year[-len(model[span]) :]))
        elif model[span].isdigit():
            edits.append((span, str(numbers[letter]).zfill(min(map(len, seen[index])))))
        else:
            edits.append((span, MONTHS.spelled_like(seen[index], day.month)))
    if layout.weekday:
        weekdays = {text[each.weekday] for text, each in layouts.items() if each.weekday}
        edits.append((layout.weekday, WEEKDAYS.spelled_like(weekdays, day.isoweekday())))
    if layout.time:
        edits.append((layout.time, _fixed_time(model[layout.time], layout)))

    for span, new in sorted(edits, key=lambda edit: -edit[0].start):
        model = model[: span.start] + new + model[span.stop :]
    model = re.sub(r"(?<=\d)(st|nd|rd|th)\b", _ORDINALS.get(day.day, "th"), model, flags=re.IGNORECASE)
    return (model if day.day == 1 else re.sub(r"(?<=\d)er\b", "", model)).strip()


def _fixed_time(time: str, layout: DateLayout) -> str:
    """Midnight. With an offset it is noon, which is the same day in summer and in winter time."""
    clock, offset = re.split(r"(?=[-+\[(]|$)", time, maxsplit=1)
    clock = re.sub(r"\d", "0", clock)
    return (re.sub(r"^00?", "12", clock) if layout.is_time_qualified else clock) + offset
