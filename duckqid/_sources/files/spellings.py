"""Notice when a column of text spells one value in several ways."""

import pyarrow as pa


def spelling_notes(name: str, values: pa.Array) -> list[str]:
    """Notes on a column, given its distinct cleaned values (one of which may be NULL)."""
    return []
