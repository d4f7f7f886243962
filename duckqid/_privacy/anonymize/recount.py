"""Count a release again, by the engine and not by the search, and refuse one that breaks a limit."""

from dataclasses import replace

from duckqid._base import progress
from duckqid._base.defaults import THRESHOLD
from duckqid._base.errors import OutputError
from duckqid._engines.table import Grouped, Table
from duckqid._privacy.anonymize.plan import Plan
from duckqid._privacy.anonymize.search.limits import ROUNDING, Limits
from duckqid._privacy.risk.records import Records
from duckqid._privacy.risk.table_risk import by_people
from duckqid._privacy.risk.table_risk import risk as risk_of
from duckqid._results.risk import Risk


def recounted(
    published: Table, source: Grouped, plan: Plan, limits: Limits, *, suppressed: int, with_person: Grouped | None
) -> Risk:
    """The risk of the rows as they are published. `suppressed` is how many of the source's the search left out."""
    progress.say("Counting the release")
    known, sensitive = (tuple(map(plan.published.index, columns)) for columns in (plan.known, plan.sensitive))
    risk = risk_of(published, known, sensitive, THRESHOLD)
    fewest_rows = risk.k
    if plan.person is not None and with_person is not None:  # the draft does not say whose a row is
        records = Records.of(published, with_person, len(plan.published), None)
        risk = by_people(risk, records, known, records.histories(known))
    distance = risk.t_closeness or 0
    [(source_rows,)] = source.session.rows(f"SELECT sum(f) FROM {source.name}")
    left_out = source_rows - risk.rows
    holds = {
        "the number of rows": left_out == suppressed,
        "the share of rows left out": left_out <= limits.most_suppressed(source_rows),
        "k": min(fewest_rows, risk.k) >= limits.min_k,
        "l": limits.min_l is None or (risk.l_diversity or 0) >= limits.min_l,
        "t": limits.max_t is None or distance <= limits.max_t + 100 * ROUNDING,
    }
    if broken := [figure for figure, held in holds.items() if not held]:
        raise OutputError(
            f"counted again on the release, {' and '.join(broken)} came out wrong, so nothing was written; a CSV file "
            "can lose the difference between two values, as between empty text and NULL, so try Parquet"
        )
    if limits.max_t is not None and distance > limits.max_t:  # by rounding alone
        risk = replace(risk, t_closeness=limits.max_t)
    return risk
