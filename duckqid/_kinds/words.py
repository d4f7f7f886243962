"""Split a column's name into lower-case words, and match patterns against whole words.

The stock macros split names with the same patterns. So these use only what Python's `re` and DuckDB's RE2 read alike:
ranges of characters, and no look-around.
"""

import re
from functools import lru_cache

# Of the Latin, Greek and Cyrillic alphabets.
_UPPER = "A-ZÀ-ÖØ-ÞΆ-ΏΑ-ΩЀ-Я"
_LOWER_BUT_S = "a-rt-zß-öø-ÿά-ώа-џ"
_LOWER = f"s{_LOWER_BUT_S}"
# Spaces, punctuation and symbols: of Latin-1, of Unicode at large and of East Asian text, and the byte order mark.
_SEPARATORS = r"\x00-/:-@\[-`{-\xbf\xd7\xf7" + "\u2000-\u20cf\u3000-\u3004\u3008-\u3020\ufeff\uff01-\uff0f"

#: A word ends between the two groups, as in `order|Id`.
HUMP = f"([{_LOWER}])([{_UPPER}])"
#: And as in `HTTP|Status`, but not in the plural `IDs`.
END_OF_ACRONYM = f"([{_UPPER}])([{_UPPER}](?:[{_LOWER_BUT_S}]|s[{_LOWER}]))"
#: A number, or a run of anything else but separators. So accents and the letters of any script stay in their word.
WORD = f"[0-9]+|[^0-9{_SEPARATORS}]+"


def words_of(name: str) -> list[str]:
    """A name without any word has one empty word, so that there is always a first and a last.

    >>> words_of("HTTPStatus_code2"), words_of("HôtelIDs"), words_of("номерЗаказа"), words_of("#")
    (['http', 'status', 'code', '2'], ['hôtel', 'ids'], ['номер', 'заказа'], [''])
    """
    return list(_words_of(name))


@lru_cache(maxsize=4096)  # a search asks some twenty questions about each name
def _words_of(name: str) -> tuple[str, ...]:
    spaced = re.sub(END_OF_ACRONYM, r"\1 \2", re.sub(HUMP, r"\1 \2", name))
    lowered = "".join(letter.lower()[0] for letter in spaced)  # letter for letter as in DuckDB, where İ becomes i
    return tuple(re.findall(WORD, lowered)) or ("",)


def has_words(pattern: str, name: str) -> bool:
    """Whether the pattern matches one or more whole words of the name, with a space between each two.

    >>> [has_words("tel|post ?code", name) for name in ("HomeTel2", "POST_CODE", "Hôtel", "hotel")]
    [True, True, False, False]
    """
    return re.search(f"(?:^| )(?:{pattern})(?: |$)", " ".join(words_of(name))) is not None
