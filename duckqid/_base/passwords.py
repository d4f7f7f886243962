"""Keep the passwords and tokens of URLs and connection strings out of errors and logs.

>>> without_passwords("cannot open 'postgres://ann:s3cret@db/shop?sslmode=require'")
"cannot open 'postgres://***@db/shop?sslmode=require'"
>>> without_passwords("sc://host/;token=abc;use_ssl=true"), without_passwords("host=db password='a b' port=1")
('sc://host/;token=***;use_ssl=true', 'host=db password=*** port=1')
"""

import re

# pathlib leaves one slash of the two. A password may hold any character, so it is taken to run to the last "@" of its
# line: hiding too much does less harm. A user without a password is often a token.
_USER = re.compile(r"(?<=\w\w:/)(/?)(?:[^\s:/@]*+(?:@[^\s:/@]*+)?:(?!/)(?:.*)|[^\s:/@]++)@")
_PARAMETER = re.compile(
    r"""((?:password|passwd|pwd|secret|token|signature|credential|\bsig|(?:api|access|account|secret)[-_]?key)=)
        (?:''[^']*''|'(?:[^'\\]|\\.)*'|"[^"]*"|\{[^}]*\}|[^\s&;]*[^\s&;'"])""",
    re.IGNORECASE | re.VERBOSE,
)


def without_passwords(text: str) -> str:
    return _PARAMETER.sub(r"\1***", _USER.sub(r"\1***@", text))
