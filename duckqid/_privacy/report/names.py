"""What a column's name suggests. The words are English, with the abbreviations of census files.

>>> [identifier_by_name(name) for name in ("patientID", "Last Name", "SERIALNO", "product_id", "drug_name")]
['a serial or account number', "a person's name", 'a serial or account number', None, None]
>>> sorted(["income", "MAR", "AGEP", "zip_code"], key=familiarity)
['AGEP', 'zip_code', 'MAR', 'income']
"""

from duckqid._kinds.words import has_words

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
_BIRTH = "dob|born|birth(day|date)?|dateofbirth"
# What an outsider commonly knows of a person, the most common first.
_FAMILIAR = (
    "agep?|yob|dob|(date|year) ?of ?birth|birth ?(day|date|year)",
    "sex|gender",
    "zip(code)?|post(al)? ?code|city|town|county|district|region|state|province",
    "race|rac 1 p|ethnic(ity)?",
    "marital|mar",
    "education|educ|schl|degree",
    "occupation|occp?|job|profession",
    "country|nationality|citizen(ship)?|cit|hisp(anic)?",
)


UNFAMILIAR = len(_FAMILIAR)


def identifier_by_name(name: str) -> str | None:
    return next((kind for kind, pattern in _IDENTIFIERS.items() if has_words(pattern, name)), None)


def speaks_of_birth(name: str) -> bool:
    return has_words(_BIRTH, name)


def speaks_of_weights(name: str) -> bool:
    return has_words("[a-z]*wgtp?|(survey|sample|sampling|person|final|instance) ?weight|perwt|hhwt|wt", name)


def familiarity(name: str) -> int:
    """Sorts the facts that outsiders commonly know first, and all other names last and alike."""
    return next((place for place, pattern in enumerate(_FAMILIAR) if has_words(pattern, name)), UNFAMILIAR)
