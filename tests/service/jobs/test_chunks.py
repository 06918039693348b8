import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from model_core.table import Labels, Table, stack
from service.jobs.chunks import decode, encode

TABLE = Table(
    {
        "name": Labels.of(["é", "=b", "é"]),
        "draw": np.array([1, -2, 2**60]),
        "value": np.array([0.1, np.nan, -1e-300]),
        "best": np.array([True, False, True]),
    }
)
# Stored results must open for good, so this never changes.
FORMAT_1 = bytes.fromhex(
    "43435431de0000005b7b226e616d65223a20226e616d65222c202274797065223a202274657874222c20226c6162"
    "656c73223a205b225c7530306539222c20223d62225d2c20226279746573223a2032357d2c207b226e616d65223a"
    "202264726177222c202274797065223a2022696e7465676572222c20226279746573223a2032357d2c207b226e61"
    "6d65223a202276616c7565222c202274797065223a20226e756d626572222c20226279746573223a2033377d2c20"
    "7b226e616d65223a202262657374222c202274797065223a2022666c6167222c20226279746573223a2031367d5d"
    "28b52ffd240c610000000100000000000000000000817e739728b52ffd24186500003001fe0000ff1001007a4e0b"
    "b73745df28b52ffd2418c100009a00599900f39900f89900c299001f99006eb9f8a53f7f81d8a0cd5228b52ffd24"
    "03190000010001973c85a1"
)


def test_format_1_opens():
    assert list(decode(FORMAT_1).rows()) == list(TABLE.rows())


def test_some_columns_can_be_read_alone():
    (chunk,) = encode(TABLE)
    assert decode(chunk.data, ["draw"]).columns == ["draw"]


def test_a_long_table_is_cut_into_chunks_and_loses_no_bit():
    values = np.random.default_rng(1).normal(size=600_000)
    chunks = encode(Table({"value": values}))
    assert len(chunks) > 1
    assert stack([decode(c.data) for c in chunks])["value"].tobytes() == values.tobytes()


@given(st.lists(st.tuples(st.text(), st.floats(), st.integers(-(2**63), 2**63 - 1), st.booleans())))
def test_any_table_comes_back_to_the_bit(rows):
    texts, *others = ([row[place] for row in rows] for place in range(4))
    numbers = dict(zip("bcd", map(np.array, others, (float, np.int64, bool)), strict=True))
    (chunk,) = encode(Table({"a": Labels.of(texts), **numbers}))
    back = decode(chunk.data)
    assert back["a"].tolist() == texts
    assert all(back[name].tobytes() == column.tobytes() for name, column in numbers.items())


def test_an_unknown_format_is_refused():
    with pytest.raises(ValueError, match="later Cohortcast"):
        decode(b"CCT2" + FORMAT_1[4:])
