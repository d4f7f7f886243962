import pytest

from duckqid import report


@pytest.fixture
def page(tmp_path):
    return lambda source, **options: report(source, tmp_path / "report.html", **options).read_text(encoding="utf-8")
