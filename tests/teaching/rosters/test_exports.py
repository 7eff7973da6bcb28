import codecs
import csv
import io
import re

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from labcourse.rosters.exports import fill_in
from tests.teaching.platform_files import EXPORTS, opened

LAB, OTHER = "01_methods_comparison", "02_izhikevich_regimes"


def fill(content, scores, out_of=20, column=None):
    columns = {LAB: column} if column else None
    data, _, notes = fill_in(opened(content), {LAB: scores}, {LAB: out_of}, columns)
    return data.decode(), " ".join(notes)


def table(data, **dialect):
    return list(csv.reader(io.StringIO(data.decode(), newline=""), **dialect))


@pytest.mark.parametrize("name", EXPORTS)
def test_one_cell_changes_and_no_other_byte(name):
    export = EXPORTS[name]
    scores = {export.ids[0].upper(): 12.5, export.ids[1]: None}
    data, suffix, notes = fill_in(opened(export.data()), {LAB: scores}, {LAB: 20})
    assert data == export.data(export.score)
    assert suffix == (".xls" if "\t" in export.text else ".csv")
    assert export.platform.split()[0] in notes[-1]


@pytest.mark.parametrize(
    "name", ["canvas", "worksheet en", "blackboard ultra", "brightspace", "classroom en"]
)
def test_scores_are_scaled_to_the_stated_maximum(name):
    export = EXPORTS[name]
    data, _, notes = fill_in(opened(export.data()), {LAB: {export.ids[0]: 5}}, {LAB: 8})
    assert data == export.data("12.5")
    assert "out of 20 and the lab is out of 8" in notes[1]


def test_new_columns_take_the_form_that_the_platform_imports():
    def added(name):
        labs = {OTHER: {"0072": 3}, "03_network_raster": {"0071": 0}}
        return table(fill_in(opened(EXPORTS[name].data()), labs, dict.fromkeys(labs, 9)).data)

    assert [row[-2:] for row in added("canvas")] == [
        ["Lab 02", "Lab 03"],
        ["", ""],
        ["9", "9"],
        ["", "0"],
        ["3", ""],
        ["", ""],
    ]
    headers = [f"Lab 0{k} Points Grade <Numeric MaxPoints:9>" for k in (2, 3)]
    assert [row[-3:] for row in added("brightspace")] == [
        [*headers, "End-of-Line Indicator"],
        ["", "0", "#"],
        ["3", "", "#"],
    ]


@pytest.mark.parametrize(
    ("headers", "cells", "after", "words"),
    [
        ("lab01,Lab 1 quiz", ",4", "7,4", "'Lab 1 quiz' is left alone"),
        ("Lab 1: Solving equations", "", "7", "in the column"),
        ("Methods comparison (out of 10)", "", "3.5", "scaled"),
        ("Lab 1: Pipetting", "4", "4,7", "'Lab 1: Pipetting' is left alone"),
        ("Lab 1 - quiz", "", ",7", "left alone"),
        ("Pre-lab 1", "", ",7", "left alone"),
        ("Lab 11,Lab 1.2,Grade", "1,2,3", "1,2,3,7", "new column"),
        ("Lab 1,Lab 01", ",", ",", "could be 'Lab 1' or 'Lab 01'.*--column"),
        ("Lab 1 A,Lab 1 B", ",", ",", "not filled in"),
        ("Lab 1 [Total Pts: 20 Percentage] |5", "", ",7", "does not hold points"),
        ("Lab 1", "4", "7", r"replaced.*a \(4 to 7\)"),
        ("Lab 1", "EX", "EX", r"left as they were: a \(EX\)"),
    ],
)
def test_which_column_is_filled(headers, cells, after, words):
    text, notes = fill(f"id,{headers}\na,{cells}", {"a": 7})
    assert text.splitlines()[1] == f"a,{after}"
    assert re.search(words, notes)


def test_a_named_column():
    canvas = EXPORTS["canvas"].data()
    for header in ["Lab 10 (32)", "lab 10"]:
        text, notes = fill(canvas, {"0071": 10}, column=header)
        assert "zm,A,,2.5,80.00" in text and "0071 (4.00 to 2.5)" in notes
    for header in ["Lab 3", "SIS User ID", "Lab 1 Final Score"]:
        with pytest.raises(ValueError, match=r"no column of points.*'Lab 1 \(31\)'"):
            fill(canvas, {"0071": 10}, column=header)
    labs = [LAB, OTHER]
    with pytest.raises(ValueError, match="Two labs"):
        fill_in(
            opened(canvas),
            {lab: {} for lab in labs},
            dict.fromkeys(labs, 1),
            dict.fromkeys(labs, "Lab 1"),
        )


def test_a_worksheet_takes_one_lab_and_spares_locked_grades():
    export = EXPORTS["worksheet en"]
    scores = {LAB: {export.ids[0]: 1}, OTHER: {export.ids[0]: 12.5}}
    arguments = opened(export.data()), scores, {LAB: 20, OTHER: 20}
    data, _, notes = fill_in(*arguments)
    assert data == export.data() and "--column" in notes[0]
    assert fill_in(*arguments, {OTHER: "Grade"}).data == export.data("12.5")

    locked = "Identifier,Email,Grade,Maximum grade,Grade can be changed\nParticipant 5,a@x,,20,No"
    text, notes = fill(locked, {"a@x": 3})
    assert text == locked and "a@x (locked)" in notes


def test_students_are_matched_by_alias_and_the_rest_are_named():
    roster = "id,login,Lab 1\n71,a,\n72,b,\n73,c,\n"
    text, notes = fill(roster, {"A": 1, "72": 2, "b": 9, "zz": 4, "yy": None})
    assert text == "id,login,Lab 1\n71,a,1\n72,b,2\n73,c,\n"
    assert "A as 71" in notes and "no row of their own: b, zz." in notes


@given(
    names=st.lists(st.text('a=#,;\t" \n\ré'), min_size=4, max_size=6),
    separator=st.sampled_from(",;\t"),
    end=st.sampled_from(["\n", "\r\n"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_any_text_in_other_cells_comes_back(names, separator, end, quoting):
    rows = [["id", "name", "note"], *([f"s{k}", name, name] for k, name in enumerate(names))]
    lines = []
    for row in rows:
        file = io.StringIO()
        csv.writer(file, delimiter=separator, quoting=quoting).writerow(row)
        lines.append(file.getvalue().removesuffix("\r\n") + end)
    text, _ = fill(f"sep={separator}{end}" + "".join(lines), {f"s{k}": k for k in range(4)})
    column = ["Lab 01", "0", "1", "2", "3", "", ""]
    expected = [[*row, cell] for row, cell in zip(rows, column, strict=False)]
    assert table(text.encode(), delimiter=separator)[1:] == expected


def test_titles_comments_and_a_single_column():
    assert fill('# a,"b\nid,name\n\n,\n1,Bo', {"1": 2})[0] == '# a,"b\nid,name,Lab 01\n\n,,\n1,Bo,2'
    assert fill("id\n1\n2\n", {"2": 0.125})[0] == "id,Lab 01\n1,\n2,0.125\n"


def test_encodings_are_kept_unless_the_platform_needs_utf8():
    def filled(data):
        return fill_in(opened(data), {LAB: {"7": 1.5}}, {LAB: 2}).data

    plain = "id;ФИО{}\n7;Ян Ли{}"
    before, after = plain.format("", ""), plain.format(";Lab 01", ";1,5")
    assert filled(before.encode("cp1251")) == after.encode("cp1251")
    mark = codecs.BOM_UTF16_BE
    assert filled(mark + before.encode("utf-16-be")) == mark + after.encode("utf-16-be")
    moodle = "Имя;Фамилия;Индивидуальный номер;Почта;Лаб 1 (Значение)\nЯн;Ли;7;y@x;"
    assert filled(moodle.encode("cp1251")) == (moodle + "1.5").encode("utf-8-sig")


def test_a_workbook_keeps_its_cells_and_their_types():
    book, file = openpyxl.Workbook(), io.BytesIO()
    page = book.create_sheet("Grades")
    for row in [[], ["OrgDefinedId", "Name", "End-of-Line Indicator"], [42, "=1+1", "#"]]:
        page.append(row)
    page["A3"].number_format = "0000"
    page["B3"].data_type = "s"
    book.save(file)
    data, suffix, notes = fill_in(opened(file.getvalue()), {LAB: {"0042": 1.5}}, {LAB: 2})
    row = openpyxl.load_workbook(io.BytesIO(data))["Grades"][3]
    assert [cell.value for cell in row] == [42, "=1+1", 1.5, "#"]
    assert row[0].number_format == "0000" and row[1].data_type == "s"
    assert suffix == ".xlsx" and "CSV" in notes[-1]


def test_a_brightspace_export_after_a_spreadsheet_has_had_it():
    export = 'USERNAME,NAME,LAB 2 POINTS GRADE,EOL,\n#bl,"Li, Bo",,#,\n'
    assert opened(export).students == [("bl", "Li, Bo")]
    assert fill(export, {"bl": 1})[0].endswith('"Li, Bo",,1,#,\n')
    assert fill(export, {"bl": 1}, column="Lab 2")[0].endswith('"Li, Bo",1,#,\n')
