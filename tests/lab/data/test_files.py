"""Tables as spreadsheets, R and pandas save them."""

import numpy as np
import openpyxl
import pytest

import sepopt
from sepopt.lab.data.files import read_measurements


def read(tmp_path, content):
    path = tmp_path / "experiment-1.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_measurements(path, ["Ä", 7], [], []).columns


@pytest.mark.parametrize(
    "content",
    [
        "Ä,7\n-0.5,on\n1234.25,off\n,on\n",
        "\ufeffÄ,7,\r\n-0.5,on,\r\n1234.25,off,\r\nNA,on,\r\n,,\r\n",
        ",7,note,Ä\n0,on,x,-5e-1\n1,off,y,1234.25\n2,on,z,\n",
        '"Ä" "7"\n"1" -0.5 "on"\n"2" 1234.25 "off"\n"3" NA "on"\n',
        'Ä,7\n−0.5,on\n"1,234.25",off\nn.d.,on\n',
        "Ä;7\n-0,5;on\n1.234,25;off\n;on\n".encode("cp1252"),
        "Plate 3\nÄ\t7\n-0,5\ton\n1234,25\toff\n#N/A\ton\n".encode("utf-16"),
    ],
)
def test_the_same_table_in_many_forms(tmp_path, content):
    columns = read(tmp_path, content)
    np.testing.assert_array_equal(columns["Ä"], [-0.5, 1234.25, np.nan])
    assert columns[7].tolist() == ["on", "off", "on"]


def test_a_workbook_with_a_sheet_of_notes(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "1.xlsx"
    book.active.append(["Measured on Monday"])
    sheet = book.create_sheet("values")
    for row in (["a", 7], [1.234, 2], [5]):
        sheet.append(row)
    book.save(path)
    columns = read_measurements(path, ["a", 7], [], []).columns
    np.testing.assert_array_equal([columns["a"], columns[7]], [[1.234, 5], [2, np.nan]])
    book.copy_worksheet(sheet)
    book.save(path)
    with pytest.raises(sepopt.InputError, match="any of the sheets"):
        read_measurements(path, ["a", 7], [], [])


@pytest.mark.parametrize(
    ("content", "values"),
    [('Ä,7\n"1,234",0\n987,1\n', [1234, 987]), ("Ä;7\n1,234;0\n987;1\n", [1.234, 987])],
)
def test_the_delimiter_settles_a_doubtful_comma(tmp_path, content, values):
    assert read(tmp_path, content)["Ä"].tolist() == values


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("Ä,7\n", "no samples"),
        ("Ä,8\n1,2\n", 'no column for "7"'),
        ("Ä,7,7\n1,2,3\n", '2 columns are headed "7"'),
        ("Ä,7\n1,2\n3\n", "line 3: it has 1 cell"),
        ("Ä,7\n4,5,2\n7,1,3\n", "line 2: it has 3 cells"),
        ("Ä,7\n1,2\ninf,3\n", 'line 3, "Ä": the value is infinite'),
        ("Ä\t7\n1,234\t0\n987\t1\n", "decimals or thousands"),
        (
            "Ä,7\n" + "".join(f"{i},1\n" for i in range(20)) + "<0.1,1\n",
            'line 22, "Ä": "<0.1" is not a number',
        ),
    ],
)
def test_a_table_that_could_be_misread_is_refused(tmp_path, content, message):
    with pytest.raises(sepopt.InputError, match=message):
        read(tmp_path, content)
