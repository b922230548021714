import pytest

from mcviewer.io.vendors.number_rows import numbers_in, parse_rows
from mcviewer.solver.errors import InputError


@pytest.mark.parametrize("row", ["1.5 -2e-101", "1.5,-2e-101", "1.5; -2e-101", "1,5 -2e-101", "0.15D+01 −2.0-101"])
def test_spellings_of_a_row(row):
    assert parse_rows(f"title\n{row}\n\n{row}\n", 6, columns=2, count=2).tolist() == [[1.5, -2e-101]] * 2


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1 2\n\n3 x\n5 6\n", "line 4 has 'x'"),
        ("1 2\n3 inf\n5 6\n", "line 3 has 'inf'"),
        ("1 2\n3 4\n5", "line 4 has 1 numbers in place of 2: the file is cut short"),
        ("1 2\n3 4\n", "2 rows from line 2 where the header counts 3"),
        ("1 2.125\n3 4.250\n5 6.1", "line 4 ends within the number '6.1'"),
        ("1 2.1E-03\n3 4.2E-03\n5 6.1E-0", "ends within the number"),
        ("\n", "no rows follow line 1"),
    ],
)
def test_faults_name_their_line(rows, message):
    with pytest.raises(InputError, match=message):
        parse_rows("title\n" + rows, 6, columns=2, count=3)


def test_a_whole_last_row_needs_no_line_end():
    assert parse_rows("1 2.125\n3 -4.250\n5 6.100")[-1, 1] == 6.1
    assert parse_rows("1 2.125\n3 4.25\n3 4.125\n5 6.1")[-1, 1] == 6.1


def test_a_header_line_holds_only_numbers():
    assert numbers_in("0, 180; 37", 3) == [0, 180, 37]
    assert numbers_in("0 180 x") is None
    assert numbers_in("0 180", 3) is None
