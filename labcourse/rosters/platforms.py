"""What the teaching platforms call their columns, and how to tell whose export a table is."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from labcourse.common.tables import Row


@lru_cache(maxsize=4096)
def folded(header: str) -> str:
    """Return the form in which headers are compared: no case, accents, spaces or punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", header).casefold())


SPELLINGS: list[str] = []  # every phrase below; they tell a file's code page


def _any_of(phrases: str) -> str:
    """Return a pattern for the folded form of any phrase in a list parted by commas."""
    SPELLINGS.append(phrases)
    return "|".join(folded(phrase) for phrase in phrases.split(","))


def find(header: Row, pattern: str) -> list[int]:
    """Return the columns whose folded header matches a pattern."""
    return [k for k, cell in enumerate(header.cells) if re.fullmatch(pattern, folded(cell))]


_NUMBER = _any_of(
    "Индивидуальный номер, Идентификационный номер, Номер студента, Идентификатор студента, "
    "Идентификатор учащегося, Код учащегося, Номер зачётной книжки, Номер зачётки, "
    "Номер студенческого билета, ID-Nummer, Studenten-ID, Studierenden-ID, Teilnehmer-ID, "
    "Kursteilnehmer-ID, Organisationsdefinierte ID, Numéro d’identification, Numéro d’étudiant, "
    "N° étudiant, Code étudiant, ID étudiant, ID de l’étudiant, Identifiant de l’étudiant, "
    "Matricule, Code d’identification de l’organisation, Número de ID, Número de identificación, "
    "Número de estudiante, Número de matrícula, ID de estudiante, ID del estudiante, "
    "ID de alumno, ID del alumno, ID definido por la organización, Student SIS ID"
)
_OWN_ID = _any_of("Идентификатор, Identifiant, Identificador, Kennung, Canvas user ID")
_LOGIN = _any_of(
    "Логин, Имя пользователя, Anmeldename, Benutzername, Nutzername, Nom d’utilisateur, "
    "Nombre de usuario, Usuario, Login ID"
)
_EMAIL = _any_of(
    "Адрес электронной почты, Электронная почта, Эл. почта, Почта, E-Mail-Adresse, Mailadresse, "
    "Adresse de courriel, Adresse courriel, Courriel, Adresse e-mail, Adresse mail, "
    "Adresse électronique, Dirección de correo, Dirección de correo electrónico, "
    "Dirección Email, Correo electrónico, Correo"
)
# Earlier groups win. Students' parameters follow from their ids, so a file must go on giving the
# same ones: add a header only to the last four groups.
ID_HEADERS = [
    r"(student|sisuser|sis|matriculation|matric|registration|enrol?lment|candidate)(id|idnumber|number|no|nr)",
    r"idnumber|orgdefinedid|matrikel(nummer|nr)|matricula|studentnummer|numeroetudiant",
    r"id|userid|identifier",
    r"username|sisloginid|login|netid",
    r"e?mail(address)?",
    _NUMBER,
    _OWN_ID,
    _LOGIN,
    _EMAIL,
]
EMAIL = rf"e?mail(address)?|{_EMAIL}"
LOGIN = rf"username|sisloginid|{_LOGIN}"

FULL_NAME = r"(full|student|display)?name|student|nom|nombre|naam|" + _any_of(
    "ФИО, Полное имя, Фамилия Имя Отчество, Фамилия и имя, Студент, Vollständiger Name, "
    "Nom complet, Nom et prénom, Étudiant, Nombre completo, Nombre y apellidos, "
    "Apellidos y nombre, Estudiante, Alumno"
)
FIRST_NAME = r"(first|given)names?|forenames?|first|" + _any_of("Имя, Vorname, Prénom, Nombres")
LAST_NAME = r"(last|family)name|surname|last|" + _any_of(
    "Фамилия, Nachname, Familienname, Nom de famille, Apellido, Apellidos"
)

ROLE = _any_of("Role, Roles, Роль, Роли, Rolle, Rollen, Rol")
STAFF = _any_of(
    "Teacher, Non-editing teacher, Instructor, TA, Teaching assistant, Designer, Observer, "
    "Manager, Преподаватель, Учитель, Ассистент, Trainer/in, Dozent, Dozent/in, Kursleiter, "
    "Enseignant, Enseignant non éditeur, Profesor, Profesor sin permiso de edición"
)
POINTS_ROW = _any_of(
    "Points Possible, Points, Баллы, Возможные баллы, Punkte, Mögliche Punkte, Points possibles, "
    "Puntos, Puntos posibles"
)
OTHER_ROW = _any_of(
    "Date, Дата, Datum, Fecha, Class average, Средний балл, Kursdurchschnitt, "
    "Moyenne de la classe, Promedio de la clase, Media de la clase"
)
TEST_STUDENT = _any_of(
    "Test Student, Student Test, Тестовый студент, Студент Тестовый, Testteilnehmer, Teststudent, "
    "Étudiant test, Test Étudiant, Estudiante de prueba, prueba Estudiante de, de prueba Estudiante"
)

GRADE = _any_of("Grade, Оценка, Bewertung, Note, Calificación")
MAXIMUM_GRADE = _any_of(
    "Maximum grade, Максимальная оценка, Bestwertung, Höchstbewertung, Maximale Bewertung, "
    "Note maximale, Calificación máxima"
)
GRADE_CAN_CHANGE = _any_of(
    "Grade can be changed, Оценка может быть изменена, Bewertung kann geändert werden, "
    "La note peut être modifiée, La calificación puede ser cambiada"
)
NO = _any_of("No, Нет, Nein, Non")
UNGRADED = _any_of("Needs Grading, In Progress, Ready to Post")
NOT_POINTS = "percent|porcent|pourcent|prozent|процент|letter|letra|lettre|buchstabe|букв|complet"
# Totals, and other views of a grade, such as "Lab 1 (Percentage)" or "Labs Current Score".
DERIVED_HEADER = r"\)$|>$|\|\d+$| (Score|Points|Grade|Symbol|Numerator|Denominator)$"
LAB_WORD = (  # in a folded title
    "lab|laboratory|lab report|lab work|labor|laborubung|praktikum|tp|labo|laboratoire|"
    "laboratorio|practica|лр|лаб|лаба|лаб работа|лабораторная|лабораторная работа"
)
OTHER_WORK = (  # in a folded title: work that goes with a lab, and is not its notebook
    r"\b(quiz|test|pre|post|prep|part|teil|parte?|partie|част|тест|bonus|extra|late|resub|re sub|"
    r"retake|draft|peer|attend|oral|written|viva|discuss|survey|feedback|question|cuestion|\w\b$)"
)
PARTICIPANT = re.compile(r"(?:Participante?|Участник|Teilnehmer\D{0,4})\s*(\d+)", re.IGNORECASE)
_MOODLE_FIELDS = _any_of(
    "ID number, Индивидуальный номер, ID-Nummer, Numéro d’identification, Número de ID, "
    "Institution, Учреждение (организация), Institución, Groups, Группы, Gruppen, Groupes, Grupos"
)
_LAST_ACCESS = _any_of(
    "Last Access, Последний доступ, Letzter Zugriff, Dernier accès, Último acceso"
)


class Platform(NamedTuple):
    name: str
    grade_header: str  # a pattern with the column's `title`, and its `maximum` if that is stated
    new_header: str  # a template with the same two fields
    how_to_import: str

    def read_header(self, cell: str) -> dict[str, str]:
        """Return the parts of a header, if it is that of a column of grades."""
        found = re.fullmatch(self.grade_header, unicodedata.normalize("NFKC", cell), re.IGNORECASE)
        return found.groupdict("") if found else {}


_MAXIMUM = r"(?P<maximum>\d+(?:[.,]\d+)?)"
CANVAS = Platform(
    "Canvas",
    r"(?P<title>.*) \(\d+\)",
    "{title}",
    "In Canvas, open Grades and choose Import. It asks about any new column.",
)
MOODLE = Platform(
    "Moodle",
    r"(?:[^:\d]+: ?)?(?P<title>.*) \((?:Real|Значение|Punkte|Brut)\)",
    "{title}",
    "In Moodle, open Grades, Import, CSV file. Match users by their email address or ID number, "
    "and map only the filled column, to its grade item or to a new one.",
)
WORKSHEET = Platform(
    "Moodle grading worksheet",
    r"(?!)",  # matches nothing: its one column of grades is found by GRADE
    "",
    "In the Moodle assignment that the worksheet came from, choose Upload grading worksheet.",
)
BLACKBOARD = Platform(
    "Blackboard",
    rf"(?P<title>.*?) ?\[[^\[\]:]+: ?{_MAXIMUM} ?(?P<display>[^\[\]]*)\] ?\|\d+",
    "{title}",
    "In Blackboard, choose Work Offline and Upload (Original), or Upload Gradebook (Ultra). "
    "After it makes a new column, set that column's type and points possible.",
)
BRIGHTSPACE = Platform(
    "Brightspace",
    rf"(?!.* Weighted Grade)(?P<title>.*?)(?: Points Grade|(?= <))"
    rf"(?: <\w+ [^:<>]+: ?{_MAXIMUM}.*>)?",
    "{title} Points Grade <Numeric MaxPoints:{maximum}>",
    "In Brightspace, open Grades, Enter Grades, Import. For a new column, let it create new "
    "grade items.",
)
CLASSROOM = Platform(
    "Google Classroom",
    r"(?P<title>.*)",
    "{title}",
    "Google Classroom is not known to import grades from a file. Type them in from this one.",
)
PLAIN = Platform("", rf"(?s)(?P<title>.*?)(?: \(?(?:/|out of|max) ?{_MAXIMUM}\)?)?", "{title}", "")


def participant_column(header: Row, body: list[Row]) -> int | None:
    """Return the column in which a Moodle grading worksheet numbers its participants."""
    for k in find(header, rf"id|identifier|{_OWN_ID}"):
        cells = [row.cells[k] for row in body if row.cells != header.cells]
        if cells and all(PARTICIPANT.fullmatch(cell) for cell in cells):
            return k
    return None


def end_of_line_column(body: list[Row]) -> int | None:
    """Return Brightspace's last column, which holds "#" in each row, whatever its header."""
    rows = [row.cells for row in body]
    columns = [set(cells) for cells in zip(*rows, strict=True)]
    filled = [k for k, cells in enumerate(columns) if cells != {""}]
    return filled[-1] if filled and columns[filled[-1]] == {"#"} else None


def platform_of(header: Row, body: list[Row]) -> Platform:
    """Return the platform that wrote a table, whose rows are as long as its header."""

    def has_grades_of(platform: Platform) -> bool:
        return any(platform.read_header(cell) for cell in header.cells)

    if participant_column(header, body) is not None and find(header, GRADE):
        return WORKSHEET
    if find(header, "id") and find(header, "sis(user|login)id"):
        return CANVAS
    if find(header, "orgdefinedid") or end_of_line_column(body) or has_grades_of(BRIGHTSPACE):
        return BRIGHTSPACE
    if has_grades_of(BLACKBOARD) or (find(header, _LAST_ACCESS) and find(header, LOGIN)):
        return BLACKBOARD
    has_moodle_fields = find(header, _MOODLE_FIELDS) and find(header, EMAIL)
    if has_grades_of(MOODLE) or (has_moodle_fields and find(header, LAST_NAME) == [1]):
        return MOODLE
    labels = [folded("".join(row.cells[:3])) for row in body[:4]]
    if find(header, EMAIL) and any(re.fullmatch(POINTS_ROW, label) for label in labels):
        return CLASSROOM
    return PLAIN
