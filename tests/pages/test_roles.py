"""The report with `person`, `weights`, `sensitive` and `keep`."""

import pytest

import duckqid
from duckqid._api.opening import opened
from duckqid._base.deadline import Deadline
from duckqid._pages.report import page_of
from duckqid._privacy.report.audit import audit
from duckqid._privacy.report.roles import Roles
from duckqid._privacy.risk.counting import Counting
from tests.pages.reading import words
from tests.privacy.risk_oracle import EIGHT, random_survey

VISITS = "SELECT range // 5 AS who, range // 5 % 8 AS zip, range % 2 AS ill, 1 + range % 3 AS w FROM range(60)"


@pytest.mark.parametrize("seed", [seed for seed in range(25) if seed % 5 != 4])  # the report has no wildcards
def test_the_figures_of_people_weights_and_sensitive_values_equal_brute_force(seed):
    case = random_survey(seed, rows=[0, 1, 8, 25, 40, 40], width=[3])
    counting = Counting(3 if "person" in case.options else None, 4 if "weights" in case.options else None)
    with opened(case.arrow, None, case.options["nulls"]) as (table, _):
        found = audit(table, Roles((0, 1), (2,), counting=counting), 3, Deadline())
    assert "no value from the table" in page_of(found)

    for exposure in filter(None, (found.overall, found.by_few) if case.rows else ()):
        case.names = exposure.measure.columns
        sizes = [case.size(row, case.names) for row in case.rows]
        assert (exposure.measure.k, exposure.measure.unique_rows) == (min(sizes), sizes.count(1))
        assert exposure.spread.rows_below_min_k == sum(size < 3 for size in sizes)
        assert exposure.right_guesses == pytest.approx(sum(1 / size for size in sizes))
        values = [len({other["c"] for other in case.matching(row, case.names)}) for row in case.rows]
        [disclosure] = exposure.disclosures
        assert (disclosure.l_diversity, disclosure.rows_given_away) == (min(values), values.count(1))
        if "weights" in case.options:
            risks = [case.risk(row) for row in case.rows]
            assert exposure.population.expected_reidentifications == pytest.approx(sum(risks))
            assert exposure.population.rows_at_risk == sum(risk > 1 / 3 for risk in risks)


def test_one_patients_visits_do_not_pass_for_a_crowd(page):
    assert "a group of at least 5" in words(page(VISITS, columns="zip"), "verdict")
    shown = page(VISITS, columns="zip", person="who")
    assert "20 of 60 rows (33.33%) can be traced to one person" in words(shown, "verdict")
    assert "Unique people 4 Of 12" in words(shown, "verdict")
    assert "every group has at least 5 people" in words(shown, "fix")
    assert 'id="mask"' not in shown


def test_large_groups_are_not_green_while_a_persons_rows_can_be_linked(page):
    shown = page("SELECT range % 9 AS who, range // 9 AS day FROM range(17)", person="who")
    assert 'id="verdict" class="partial"' in shown
    assert "a group of at least 8 people" in words(shown, "verdict")
    assert "who links a person’s rows, which together single out 1 person" in words(shown, "verdict")
    assert "But drop who" in words(shown, "fix")


def test_too_few_people_have_no_fix(page):
    assert "with only 12 people, no group can have 20" in words(page(VISITS, person="who", min_k=20), "fix")


def test_weights_add_estimates_and_are_not_examined(page):
    shown = page(EIGHT, weights="weight")
    assert "the 3 columns examined 0.4 4.76% 17.71% 0" in words(shown, "population")
    assert "These are estimates" in words(shown, "population")
    assert "weight" not in words(shown, "riskiest")
    assert 'id="left-out"' not in shown
    assert "the table has no key" not in words(shown, "key")


def test_a_group_that_gives_its_value_away_keeps_the_verdict_from_green(page):
    shown = page("SELECT range // 10 AS zip, range < 15 AS ill FROM range(30)", sensitive="ill", keep="ill")
    assert 'id="verdict" class="partial"' in shown
    assert "For 20 rows (66.67%), the group gives away ill." in words(shown, "verdict")
    assert "--sensitive ill \\ --min-l 2" in words(shown, "command")


def test_columns_to_keep_are_neither_dropped_nor_coarsened(page):
    shown = page(VISITS, keep="zip")
    assert "Keep 2 who zip" in words(shown, "mask")
    assert "zip where someone lives unchanged" in words(shown, "fix")
    hopeless = page(VISITS, keep=["zip", "ill"])
    assert "That cannot be done" in words(hopeless, "mask")
    assert "Keeping zip ill unchanged may be the cause" in words(hopeless, "fix")
    assert "cut short" not in hopeless.lower()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": ["zip", "ill"], "sensitive": "ill"}, "both sensitive and columns"),
        ({"person": "who", "keep": "who"}, "both keep and person.*anonymize with pseudonyms='who'"),
        ({"person": "w", "weights": "w"}, "both person and weights"),
        ({"keep": "zip", "exclude": "zip"}, "both keep and exclude"),
        ({"weights": "ill"}, "negative or below 1 in 30 rows"),
        ({"sensitive": ["zip", "ill"], "person": "who", "weights": "w"}, "no column to examine"),
    ],
)
def test_roles_that_make_no_sense_are_named(page, options, message):
    with pytest.raises(duckqid.Error, match=message):
        page(VISITS, **options)


def test_a_pseudonym_is_said_to_link_rows_and_a_plain_id_must_go(page):
    query = "SELECT {} AS who, range // 5 % 2 AS zip FROM range(60)"
    plain, hashed = (page(query.format(who), person="who") for who in ("range // 5", "md5((range // 5)::TEXT)"))
    assert "who says whose row it is, so it must not be published" in words(plain, "direct")
    assert "who looks like a pseudonym or hash. It links a person’s rows" in words(hashed, "direct")
    assert "must not be published" not in hashed
    assert "does not cover a person’s rows taken together" in words(hashed, "fix")
