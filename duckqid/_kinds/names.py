"""What a column's name suggests. The words are mostly English, with the abbreviations of census files.

Names are compared as lower-case words. Where a pattern says so, the end of a word counts too, as in `trackid`.

>>> [identifier_by_name(name) for name in ("patientID", "Last Name", "SERIALNO", "product_id", "drug_name")]
['a serial or account number', "a person's name", 'a serial or account number', None, None]
>>> [familiar_fact(name) for name in ("birth_weight", "country_of_birth", "Geschlecht", "zip_code")]
[None, 'nationality', 'sex', 'where someone lives']
"""

from enum import Enum, auto

from duckqid._kinds.words import has_words


class Says(Enum):
    IDENTIFIER = auto()
    #: Unique to its owner by custom, as an email address is.
    HANDLE = auto()
    PERIOD = auto()
    #: A position in a sequence: a line, a rank, a version.
    ORDINAL = auto()
    #: When the row was written, or when something happened to it.
    BOOKKEEPING = auto()
    TEXT = auto()
    MEASURE = auto()


ID_WORD = "id|key|code|cd|no|nr|nbr|num|number|uuid|guid|sku|serial|ref|pk|sk|identifier"
ID_ENDING = "uuid|guid|id|key|code|number|nummer|nbr|num|no|nr"
_MEASURE = (
    "amount|price|cost|total|balance|salary|income|wage|revenue|sales|profit|budget|discount|quantity|weight|height|"
    "length|distance|duration|delay|score|population|volume|percent|seconds|minutes|bytes"
)
_SHORT_MEASURE = "amt|bal|sum|fee|tax|qty|rate|ratio|count|cnt|avg|mean|pct|size|area|value"
_COUNT = "^(num|number|n|nb) (.*s$|(.* )?of)"  # num_items, number_of_staff

# These patterns are for `has_words`, so `$` marks the last word. The stock macros use them too.
#: The first that matches decides: `price_id` is an identifier.
MEANINGS = {
    Says.IDENTIFIER: f"({ID_WORD})$|^(id|pk|cod)",
    Says.HANDLE: "(.*(email|username|login|slug)|mail|url|uri|path|hash|sha|isbn|iban|ssn|vin|ean|symbol)$",
    Says.PERIOD: "(.*(year|month)|yr|quarter|week|day|hour|period|season)$",
    Says.ORDINAL: "(line|seq|sequence|position|pos|rank|index|idx|version|revision|step|round|.*order)$",
    Says.TEXT: "(.*(comment|description|remark)s?|desc|notes?|text|body|message|summary)$",
    Says.BOOKKEEPING: "at$|.*(creat|updat|modif|insert|loaded|ingest|synced).*",
    Says.MEASURE: f".*({_MEASURE})s?|{_SHORT_MEASURE}|{_COUNT}",
}
ENDS_LIKE_AN_IDENTIFIER = f".*({ID_ENDING})$"
PLAIN_WORD_AT_THE_END = "(.*(paid|valid|grid|fluid|liquid|solid|rapid|humid|hybrid|acid|void|ino)|bid|mid)$"
#: `id`, `code` or `o_id`: with no subject of its own, it can only be about its table.
BARE_IDENTIFIER = f"^([^ ][^ ]? )?(({ID_WORD}) )*({ID_WORD})$"

#: What readers call a first column without a name, such as the index that pandas writes.
UNNAMED = ("column0", "column00", "column000", "column1", "Unnamed: 0", "__index_level_0__")

_POSTAL_NAME = r"\w*(zip|post.?code|postal|postleitzahl)\w*|plz|cep"
_CODE_NAME = r"\w*(code|phone)\w*|fips|puma|tract|geoid|icd|naics|isco"

EMAIL = "an e-mail address"
TELEPHONE = "a telephone number"
SERIAL = "a serial or account number"
NAME = "a person's name"
ADDRESS = "a street address"
NETWORK = "a network address"
BIRTH_DATE = "a full date of birth"

_SOMEONE = (
    "person|patient|customer|client|user|member|employee|staff|student|subject|participant|respondent|citizen|"
    "household|hh|account|card|device|owner|contact|mother|father|spouse"
)
# Each pattern is matched against whole words.
_IDENTIFIERS = {
    EMAIL: "e ?mail( ?address)?",
    TELEPHONE: "(tele|cell|mobile|home|work)?phone(no|number)?|mobile|tel|fax|msisdn",
    NETWORK: "(ip|mac) ?addr(ess)?|^ip$",
    ADDRESS: "address|street",
    NAME: f"^name$|(first|last|full|given|family|middle|maiden|sur|fore|nick|f|l|{_SOMEONE}) ?name",
    SERIAL: (
        f"^id$|({_SOMEONE}|national|tax|record|case|licen[cs]e|insurance|nhs|social security) ?(id|key|no|nr|number)|"
        "serial(no|number)?|ssn|mrn|passport|iban|imei|[ug]uid"
    ),
}
_BIRTH = "dob|born|birth(day|date)?|dateofbirth|geburtsdatum|naissance|nacimiento"
_ONE_PERSON = (
    "(person|pers|patient|pat|paciente|customer|cust|client|kunde|user|member|employee|student|subject|participant|"
    "respondent)(e|en|n|a)?"
)
_PERSONS_ID = (
    f"{_ONE_PERSON} ?({ID_WORD}|nummer)$|^(id|num|no)( de| du)? {_ONE_PERSON}$|^(patient|person)$|mrn$|ssn$|"
    "nhs ?(no|number)|(患者|顧客|客户|用户|会員|会员) ?(id|番号|编号)"
)

AGE, SEX, AREA, EVENT = "an age or a date of birth", "sex", "where someone lives", "the date of an event"
#: What an outsider commonly knows of a person, the most common first, in a few languages.
FAMILIAR = {
    AGE: (
        "agep?|yob|dob|^born$|(date|year) ?of ?birth|birth ?(day|date|year)|alter|geburts(datum|jahr)|âge|edad|età|"
        "(date|année|fecha|año) (de )?(naissance|nacimiento)|idade|leeftijd|geboorte(datum|jaar)|"
        "возраст|年齢|年龄|生年月日|出生日期"
    ),
    SEX: "sex[eo]?|gender|geschlecht|g[eé]nero|sesso|geslacht|kön|płeć|пол|性別|性别|성별",
    AREA: (
        f"{_POSTAL_NAME}|puma|tract|city|town|county|district|r[eé]gion|state|provinc(e|ia)|"
        "(wohn)?ort|stadt|ville|commune|ciudad|municipio|comune|gemeente"
    ),
    "ethnicity": "race|rac 1 p|ethni.*|etni.*|ra[zç]a",
    "Hispanic origin": "hisp(anic)?",
    EVENT: "admi(ssion|tted) (date|day|month|year|on|at)",
    "marital status": "marital|mar|familienstand|(estado|[eé]tat|stato) civile?",
    "education": "education|educ|schl|degree|(aus)?bildung|educaci[oó]n|dipl[oô]me|opleiding",
    "occupation": "occupation|occp?|job|profess?i[oó]ne?|beruf|ocupaci[oó]n|beroep",
    "nationality": "country|nationalit.*|citizen(ship)?|cit|staatsangeh.*|nacionalidade?|pa[ií]s|pays",
}
_OUTCOME = "diagn[oó]s.*|icd|disease|illness|condition|died|dead|death|outcome|result|income|salary|treatment"


def says(name: str) -> Says | None:
    """
    >>> [says(name).name for name in ("price_id", "tax_year", "num_items", "lastUpdate", "unitprice")]
    ['IDENTIFIER', 'PERIOD', 'MEASURE', 'BOOKKEEPING', 'MEASURE']
    """
    return next((meaning for meaning, pattern in MEANINGS.items() if has_words(pattern, name)), None)


def ends_like_an_identifier(name: str) -> bool:
    """As `custkey` does. So do some plain words, so the values must agree."""
    return has_words(ENDS_LIKE_AN_IDENTIFIER, name) and not has_words(PLAIN_WORD_AT_THE_END, name)


def is_unnamed(name: str) -> bool:
    return name in UNNAMED


def is_named_as_postcode(name: str) -> bool:
    return has_words(_POSTAL_NAME, name)


def is_named_as_code(name: str) -> bool:
    return is_named_as_postcode(name) or has_words(_CODE_NAME, name)


def identifier_by_name(name: str) -> str | None:
    return next((kind for kind, pattern in _IDENTIFIERS.items() if has_words(pattern, name)), None)


def speaks_of_birth(name: str) -> bool:
    return has_words(_BIRTH, name)


def speaks_of_age(name: str) -> bool:
    return has_words(FAMILIAR[AGE], name)


def speaks_of_sex(name: str) -> bool:
    return has_words(FAMILIAR[SEX], name)


def speaks_of_a_persons_id(name: str) -> bool:
    """
    >>> [speaks_of_a_persons_id(name) for name in ("MRN", "Patientennummer", "患者ID", "household_id", "patient_age")]
    [True, True, True, False, False]
    """
    return has_words(_PERSONS_ID, name)


def speaks_of_weights(name: str) -> bool:
    return has_words("[a-z]*wgtp?|(survey|sample|sampling|person|final|instance) ?weight|perwt|hhwt|wt", name)


def familiar_fact(name: str) -> str | None:
    return next((fact for fact, pattern in FAMILIAR.items() if has_words(pattern, name)), None)


def speaks_of_an_outcome(name: str) -> bool:
    return has_words(_OUTCOME, name)
