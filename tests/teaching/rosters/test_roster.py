import io

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from labcourse.rosters.roster import read_roster
from tests.teaching.platform_files import EXPORTS, opened

CLASS = [("007", "Zoë Müller"), ("0042", "Ana de Sá")]


def read(content, **options):
    return read_roster(
        io.BytesIO(content.encode() if isinstance(content, str) else content), **options
    )[0]


@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    separator=st.sampled_from(",;\t"),
    end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    title=st.sampled_from(["", "Neurons 101, autumn"]),
    header=st.sampled_from(
        [("ID", "Name"), ("Student No.", "Full name"), ("student_id", " NAME ")]
    ),
)
def test_a_roster_as_people_save_it(encoding, separator, end, title, header):
    assert read(end.join([title, *map(separator.join, [header, *CLASS])]).encode(encoding)) == CLASS


def test_platform_exports_and_workbooks():
    canvas = 'Student,ID,SIS User ID\n"  Points Possible",,\n'
    canvas += 'Zoë Müller,11,007\nAna de Sá,12,0042\n"Student, Test",13,'
    moodle = "First name,Surname,ID number,Email address\nZoë,Müller,007,z@x\nAna,de Sá,0042,a@x"
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [("id", "name"), CLASS[0], (42, "Ana de Sá")]:
        book.active.append(row)
    book.active["A3"].number_format = "0000"
    book.save(file)
    assert read(canvas) == read(moodle) == read(file.getvalue()) == CLASS
    assert read(
        "номер,имя\nид1,Иван".encode("cp1251"),
        id_column="Номер",
        name_column="имя",
        encoding="cp1251",
    ) == [("ид1", "Иван")]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("id\nab\ncd\nAB", r"duplicate ids: 'ab' \(lines 2, 4\)"),
        ("who,name\n1,a", "no column of ids.*--id-column"),
        ("id,name\n1,a\n,b", "Line 3 of the roster needs an id"),
        ("id,name\n1,Sá, Ana", "more cells than the header"),
        ("id\n1.23E+11", "rounded the id"),
        ("id,name", "no students"),
        ("id,name\n1,Γιώργος Παπαδόπουλος".encode("cp1253"), "--encoding"),
        ("id,name,email\n7,a,\n,b,7", "duplicate ids: '7'"),
        ("Last Name,First Name,Email\nPoints,,\nDate,Kenji,\nLi,Bo,b@x", "Line 3 .* needs an id"),
    ],
)
def test_bad_rosters(content, words):
    with pytest.raises(ValueError, match=words):
        read(content)


@pytest.mark.parametrize("export", EXPORTS.values(), ids=EXPORTS)
def test_each_export_works_with_no_option(export):
    roster = opened(export.data())
    assert roster.platform == export.platform
    assert [student.id for student in roster.students] == export.ids
    assert roster.students[0].name in ("Zoë Müller", "Müller, Zoë")
    others = len(export.text.splitlines()) - 3
    assert sum("is left out" in note for note in roster.notes) == others


def test_aliases_are_a_students_own():
    assert opened(EXPORTS["canvas"].data()).aliases["0071"] == ["901", "zm"]
    assert "501" in opened(EXPORTS["worksheet de"].data()).aliases["zm@example.org"]
    assert {"zm", "#0071"} <= set(opened(EXPORTS["brightspace"].data()).aliases["0071"])
    # A row's number, a shared address or another's id would give work to the wrong student.
    roster = opened("id,student no,login,email\n1,71,72,desk@x\n2,72,bo,desk@x")
    assert roster.aliases == {"71": [], "72": ["bo"]}


def test_students_called_test_or_date_stay():
    canvas = 'Student,ID,SIS Login ID\n"Student, Test",1,tstudent\nTest,2,\nDate,3,\nPoints,4,p'
    classroom = "Last Name,First Name,Email,Lab\nDate,,,1 May\nPoints,,,5\nDate,,d@x,\nTest,A,t@x,"
    assert [student.id for student in read(canvas)] == ["1", "2", "3", "4"]
    assert read(classroom) == [("d@x", "Date"), ("t@x", "A Test")]


def test_staff_are_left_out_with_a_notice():
    roster = opened("Name,Username,Role\nJo Roe,jr,Instructor\nBo Li,bl,Learner")
    assert roster.students == [("bl", "Bo Li")]
    assert "Line 2 is left out: 'Jo Roe' has the role 'Instructor'." in roster.notes


def test_a_student_with_no_number_falls_back_with_a_notice():
    roster = opened("Name,ID number,Email\nBo Li,71,b@x\nAl Wu,,a@x")
    assert roster.students == [("71", "Bo Li"), ("a@x", "Al Wu")]
    assert "Line 3 (Al Wu) has no 'ID number', so the id is 'a@x', from 'Email'." in roster.notes


@pytest.mark.parametrize(
    ("content", "identity"),
    [
        ("Numéro d'identification,Email\n71,b@x", "b@x"),
        ("Логин,id\nbo,71", "71"),
        ("Identifier,Grade\nParticipant 5,", "Participant 5"),
    ],
)
def test_a_translated_header_does_not_change_ids_that_are_in_use(content, identity):
    assert read(content)[0].id == identity


def test_names_are_found_or_missed_aloud():
    assert read("Шифр;Фамилия;Имя\n7;Ли;Ян", id_column="шифр") == [("7", "Ян Ли")]
    assert read("id,Name,Surname\n1,Bo,Li\n2,Al Wu,Wu") == [("1", "Bo Li"), ("2", "Al Wu")]
    assert read("id,first,last\n1,Ana Sá,Sá") == [("1", "Ana Sá Sá")]
    assert "--name-column" in opened("code,who\n7,Bo", id_column="code").notes[-1]


@pytest.mark.parametrize("encoding", ["cp1251", "koi8-r", "cp866", "mac-cyrillic"])
def test_the_encoding_taken_is_said(encoding):
    roster = opened("Логин;Фамилия;Имя\nyl;Ли;Ян".encode(encoding))
    assert roster.students == [("yl", "Ян Ли")]
    assert f"read as {encoding}" in roster.notes[0]


def test_a_heading_inside_a_quoted_cell_is_no_comment():
    assert [s.id for s in read('id,text\n1,"See\n# this"\n2,"x"\n3,y')] == ["1", "2", "3"]
