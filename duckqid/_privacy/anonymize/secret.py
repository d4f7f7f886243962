"""The key from which pseudonyms are made.

No message here quotes what the user gave, not even as a file's name: it may be the key itself, given by mistake.
"""

import hashlib
import hmac
import os
import secrets
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from duckqid._base.errors import OptionError
from duckqid._base.messages import Message

_FEWEST_BYTES = 16
#: So that a device or a table that is named by mistake is not read without end.
_MOST_BYTES = 2**20
PSEUDONYM_DIGITS = 32
_BLOCK_BYTES = 64  # of SHA-256


@dataclass(frozen=True, eq=False)
class Secret:
    _key: bytes = field(repr=False)
    #: The file that holds the key, which no output may replace. Empty for a random key.
    paths: tuple[Path, ...] = ()

    @classmethod
    def random(cls) -> Self:
        return cls(secrets.token_bytes(32))

    @classmethod
    def read(cls, file: object) -> Self:
        if not isinstance(file, str | os.PathLike):
            raise _refusal(f"it is a {type(file).__name__}")
        try:
            path = Path(os.path.expanduser(file))
            with path.open("rb") as opened:
                secret = cls(opened.read(_MOST_BYTES).strip(), (path,))
                is_whole = not opened.read(1)
        except (OSError, ValueError) as error:
            raise _refusal(f"that file cannot be read ({getattr(error, 'strerror', 'no such name')})") from None
        if not is_whole:
            raise _refusal("that file is larger than 1 MiB")
        if len(secret._key) < _FEWEST_BYTES:
            raise _refusal("that file is too short; `openssl rand -hex 32` makes a good key")
        return secret

    def pseudonyms(self, texts: Iterable[str | None]) -> list[str | None]:
        """This is a stored format: users join on pseudonyms that were made years apart."""
        return [
            None if text is None else hmac.digest(self._key, text.encode(), "sha256").hex()[:PSEUDONYM_DIGITS]
            for text in texts
        ]

    def padded_keys(self) -> tuple[bytes, bytes]:
        """The inner and the outer key of HMAC, for an engine that has only SHA-256. They are as secret as the key."""
        short = self._key if len(self._key) <= _BLOCK_BYTES else hashlib.sha256(self._key).digest()
        block = short.ljust(_BLOCK_BYTES, b"\0")
        return bytes(byte ^ 0x36 for byte in block), bytes(byte ^ 0x5C for byte in block)


def _refusal(why: str) -> OptionError:
    template = "{option.secret} must name a file that holds a key of at least {fewest} bytes, but {why}"
    return OptionError(Message(template, fewest=_FEWEST_BYTES, why=why))
