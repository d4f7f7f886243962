"""A page is handed to someone else, so its notes show no folder and quote no cell.

>>> from duckqid._base.messages import Cells, FileName, Message
>>> PAGE.word(Message("{file} holds {cells}", file=FileName("wards/ward=7/a.csv"), cells=Cells(("N/A",))))
'a.csv holds a common placeholder'
"""

from pathlib import PurePath

from duckqid._base.messages import Face


class _Page(Face):
    def file_name(self, name: str) -> str:
        return PurePath(name).name or str(name)

    def cells(self, values: tuple[str, ...]) -> str:
        return "a common placeholder"


PAGE = _Page()
