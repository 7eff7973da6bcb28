"""Exports in each platform's layout, written for these tests. None came from a live platform.

Each holds the same two students. `<@>` marks the first one's cell for lab 01, which is out of 20.
"""

import io
from typing import NamedTuple

from labcourse.rosters.roster import open_roster

NUMBERS = ["0071", "0072"]
EMAILS = ["zm@example.org", "as@example.org"]


class Export(NamedTuple):
    platform: str
    ids: list[str]
    text: str
    blank: str = ""
    score: str = "12.5"
    encoding: str = "utf-8"

    def data(self, cell=None):
        text = self.text.replace("<@>", self.blank if cell is None else cell)
        return text.encode(self.encoding)


def opened(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return open_roster(io.BytesIO(data), **options)


def moodle(header, column):
    text = f"{header},{column},Total\n"
    text += 'Zoë,Müller,0071,zm@example.org,<@>,-\nAna,"de Sá",0072,as@example.org,-,-\n'
    return Export("Moodle", NUMBERS, text, blank="-")


def worksheet(header, participant, maximum):
    text = f"{header}\n"
    text += f'"{participant}501",Zoë Müller,zm@example.org,<@>,"{maximum}"\n'
    text += f'"{participant}502",Ana de Sá,as@example.org,,"{maximum}"\n'
    score = '"12,5"' if "," in maximum else "12.5"
    return Export("Moodle grading worksheet", EMAILS, text, score=score, encoding="utf-8-sig")


def blackboard(header, separator, encoding):
    rows = [
        [*header.split(","), "Lab 1 [Total Pts: 20 Score] |88"],
        ["Müller", "Zoë", "zm", "0071", "<@>"],
        ["de Sá", "Ana", "as", "0072", ""],
        ["Roe_PreviewUser", "Jo", "jroe_previewuser", "", ""],
    ]
    text = "".join(separator.join(f'"{cell}"' for cell in row) + "\r\n" for row in rows)
    return Export("Blackboard", NUMBERS, text, encoding=encoding)


def classroom(header, date, points):
    text = f"{header},Lab 1\n{date},,,3 Mar\n{points},,,20\n"
    text += "Müller,Zoë,zm@example.org,<@>\nde Sá,Ana,as@example.org,\n"
    return Export("Google Classroom", EMAILS, text)


def brightspace(header):
    text = f"{header},Lab 1 Points Grade <Numeric MaxPoints:20 Weight:5>,"
    text += "Lab 1 Weighted Grade <Numeric MaxPoints:20 Weight:5>,End-of-Line Indicator\r\n"
    text += '#0071,#zm,Müller,Zoë,<@>,,#\r\n#0072,#as,"de Sá, II",Ana,,,#\r\n'
    return Export("Brightspace", NUMBERS, text)


EXPORTS = {
    "canvas": Export(
        "Canvas",
        NUMBERS,
        "Student,ID,SIS User ID,SIS Login ID,Section,Lab 1 (31),Lab 10 (32),Lab 1 Final Score\n"
        ",,,,,Manual Posting,,\n"
        "    Points Possible,,,,,20.00,5.00,(read only)\n"
        '"Müller, Zoë",901,0071,zm,A,<@>,4.00,80.00\n'
        '"de Sá, Ana",902,0072,as,A,,,\n'
        f'"Student, Test",909,,{"5e" * 20},A,,,\n',
    ),
    "canvas de": Export(
        "Canvas",
        NUMBERS,
        "LastName;FirstName;ID;SIS User ID;SIS Login ID;Section;Praktikum 1 (31)\n"
        "    Points Possible;;;;;;20,00\nMüller;Zoë;901;0071;zm;A;<@>\nde Sá;Ana;902;0072;as;A;\n",
        score="12,5",
        encoding="utf-8-sig",
    ),
    "moodle en": moodle("First name,Last name,ID number,Email address", "Assignment: Lab 1 (Real)"),
    "moodle ru": moodle(
        "Имя,Фамилия,Индивидуальный номер,Адрес электронной почты",
        "Задание:Лабораторная работа №1 (Значение)",
    ),
    "moodle de": moodle("Vorname,Nachname,ID-Nummer,E-Mail-Adresse", "Aufgabe: Labor 1 (Punkte)"),
    "moodle fr": moodle(
        "Prénom,Nom,Numéro d'identification,Adresse de courriel", "Devoir : TP n° 1 (Brut)"
    ),
    "moodle es": moodle(
        "Nombre,Apellido(s),Número de ID,Dirección de correo", "Tarea:Práctica 1 (Real)"
    ),
    "worksheet en": worksheet(
        "Identifier,Full name,Email address,Grade,Maximum Grade", "Participant ", "20.00"
    ),
    "worksheet ru": worksheet(
        "Идентификатор,Полное имя,Адрес электронной почты,Оценка,Максимальная оценка",
        "Участник",
        "20,00",
    ),
    "worksheet de": worksheet(
        "ID,Vollständiger Name,E-Mail-Adresse,Bewertung,Bestwertung", "Teilnehmer/in", "20,00"
    ),
    "worksheet fr": worksheet(
        "Identifiant,Nom complet,Adresse de courriel,Note,Note maximale", "Participant", "20,00"
    ),
    "worksheet es": worksheet(
        "Identificador,Nombre completo,Dirección de correo,Calificación,Calificación máxima",
        "Participante",
        "20,00",
    ),
    "blackboard original": blackboard("Last Name,First Name,Username,Student ID", "\t", "utf-16"),
    "blackboard ultra": blackboard("Last Name,First Name,Username,Student ID", ",", "utf-8-sig"),
    "blackboard es": blackboard("Apellidos,Nombre,Nombre de usuario,ID de alumno", "\t", "utf-16"),
    "brightspace": brightspace("OrgDefinedId,Username,Last Name,First Name"),
    "brightspace fr": brightspace("Matricule,Nom d’utilisateur,Nom de famille,Prénom"),
    "classroom en": classroom("Last Name,First Name,Email Address", "Date", "Points"),
    "classroom ru": classroom("Фамилия,Имя,Адрес электронной почты", "Дата", "Баллы"),
    "classroom es": classroom("Apellidos,Nombre,Correo electrónico", "Fecha", "Puntos"),
}
