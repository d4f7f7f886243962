"""Fill the report's template. Whatever text enters it is escaped, and its control codes are spelled out."""

import html
import re
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from duckqid._base.defaults import MAX_SUPPRESSED, RANK_SIZE
from duckqid._base.text import counted, percent, printable
from duckqid._pages.command import at_a_shell, in_python
from duckqid._pages.wording import PAGE
from duckqid._privacy.anonymize.count_error import COMMON_ROWS
from duckqid._privacy.rank import DIRECT
from duckqid._privacy.report.audit import Audit
from duckqid._privacy.report.fix import FAIR_ERROR, LOPSIDED
from duckqid._results.measure import separation_of
from duckqid._version import __version__


def page_of(audit: Audit) -> str:
    return _template().render(vars(audit), whole=audit.overall.measure, rows=audit.overall.measure.rows)


def verdict_of(page: str) -> str:
    """A page's headline as plain text, with whatever keeps it from being taken for an all-clear."""
    parts = re.findall(r"<strong>Counted in people.*?</strong>|<h1>.*?</h1>", page, re.DOTALL)
    if 'id="verdict" class="partial"' in page:
        parts.append("See the page's warnings.")
    return " ".join(html.unescape(re.sub(r"<[^>]+>", "", " ".join(parts))).split())


@cache
def _template() -> Template:
    pages = Environment(
        loader=PackageLoader("duckqid._pages"),
        autoescape=True,
        optimized=False,  # folding constants takes longer than the one rendering would gain
        finalize=_inert,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    pages.filters.update(number="{:,}".format, counted=counted, percent=percent, separation=separation_of)
    pages.globals.update(version=__version__, DIRECT=DIRECT, MAX_SUPPRESSED=MAX_SUPPRESSED, RANK_SIZE=RANK_SIZE)
    pages.globals.update(at_a_shell=at_a_shell, in_python=in_python)
    pages.globals.update(COMMON_ROWS=COMMON_ROWS, FAIR_ERROR=FAIR_ERROR, LOPSIDED=LOPSIDED)
    return pages.get_template("report.jinja")


def _inert(value: object) -> object:
    return printable(PAGE.word(value)) if isinstance(value, str) and not hasattr(value, "__html__") else value
