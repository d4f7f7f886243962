"""The names of months and weekdays in the main European languages, whole or cut short, with or without accents.

>>> MONTHS.number("Févr"), MONTHS.number("OKT"), MONTHS.number("jui")
(2, 10, None)
>>> MONTHS.spelled_like(["janvier", "mars"], 8), WEEKDAYS.spelled_like(["MON", "SAT"], 4)
('août', 'THU')
"""

import unicodedata
from collections import defaultdict
from collections.abc import Collection
from functools import lru_cache


class Names:
    """Names that count from 1. Each of `languages` has them all, in order, with spaces between."""

    def __init__(self, *languages: str, shortest: int) -> None:
        self._languages = [language.split() for language in languages]
        self._shortest = shortest
        self._numbers: dict[str, set[int]] = defaultdict(set)
        for names in self._languages:
            for number, name in enumerate(map(folded, names), 1):
                for length in range(shortest, len(name) + 1):
                    self._numbers[name[:length]].add(number)

    def __contains__(self, word: str) -> bool:
        return folded(word) in self._numbers

    def number(self, word: str) -> int | None:
        """None also for a word that may be either of two, as "jui" may be juin or juillet."""
        numbers = self._numbers.get(folded(word), ())
        return min(numbers) if len(numbers) == 1 else None

    def whole_and_short(self) -> list[str]:
        """Every name in full, at its shortest, and a letter longer, as "sept" is."""
        ends = (None, self._shortest, self._shortest + 1)
        return sorted({name[:end] for names in self._languages for name in names for end in ends})

    def spelled_like(self, words: Collection[str], number: int) -> str:
        """The name for a number in the language, the length and the case of some other names."""

        def begun(names: list[str]) -> int:
            return sum(folded(name).startswith(folded(word)) for name in names for word in words)

        names = max(self._languages, key=begun)
        name = names[number - 1]
        if not set(map(folded, words)) <= set(map(folded, names)):
            cuts = (name[:length] for length in range(max(self._shortest, *map(len, words)), len(name)))
            name = next((cut for cut in cuts if self.number(cut)), name)
        if all(map(str.isupper, words)):
            return name.upper()
        return name if all(map(str.islower, words)) else name.title()


@lru_cache(maxsize=4096)
def folded(word: str) -> str:
    """In lower case and without accents."""
    return "".join(char for char in unicodedata.normalize("NFKD", word.casefold()) if not unicodedata.combining(char))


MONTHS = Names(
    "january february march april may june july august september october november december",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "jänner feber maerz april mai juni juli august september oktober november dezember",
    "jan feb mrz apr mai jun jul aug sep okt nov dez",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "jan feb mrt apr mei jun jul aug sep okt nov dec",
    "januari februari mars april maj juni juli augusti september oktober november december",
    "januar februar marts april maj juni juli august september oktober november december",
    "januar februar mars april mai juni juli august september oktober november desember",
    "stycznia lutego marca kwietnia maja czerwca lipca sierpnia września października listopada grudnia",
    "styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik listopad grudzień",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
    "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
    shortest=3,
)
WEEKDAYS = Names(
    "monday tuesday wednesday thursday friday saturday sunday",
    "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "lunes martes miércoles jueves viernes sábado domingo",
    "lunedì martedì mercoledì giovedì venerdì sabato domenica",
    "segunda terça quarta quinta sexta sábado domingo",
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
    "måndag tisdag onsdag torsdag fredag lördag söndag",
    "mandag tirsdag onsdag torsdag fredag lørdag søndag",
    "poniedziałek wtorek środa czwartek piątek sobota niedziela",
    "понедельник вторник среда четверг пятница суббота воскресенье",
    shortest=2,
)
