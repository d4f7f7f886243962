import pyarrow as pa
import pytest

from duckqid._base.arrays import array_of


@pytest.mark.parametrize(
    ("cells", "type_"),
    [
        ([0, -(2**63), 2**63 - 1], pa.int64()),
        ([0.5, 2**53, float("inf")], pa.float64()),
        (["", "é", "a\0b"], pa.large_string()),
        ([b"", b"\xe9"], pa.large_binary()),
    ],
)
def test_an_array_is_the_one_that_arrow_makes(cells, type_):
    for some in ([], [None], cells, [None, *cells] * 5):
        made = array_of(some, type_)
        made.validate(full=True)
        assert made.equals(pa.array(some, type_))


def test_a_value_of_another_type_is_refused():
    with pytest.raises(pa.ArrowException, match="int64"):
        array_of([1, "2"], pa.int64())
