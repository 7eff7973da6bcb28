"""Which decimal mark and which separator a text of numbers uses."""

import math
import re
from collections import defaultdict
from itertools import pairwise

from labcourse.common.decimals import TIDY, parse
from labcourse.common.tables import option

_NUMBER = re.compile(r"[-+]?(\d[\d., ]*|[.,]\d+)([eE][-+]?\d+)?|[-+]?(nan|inf)", re.IGNORECASE)
_LABEL_AND_COMMA = re.compile(r'([^\W\d][^,\s]*|"[^"]*"),"?[-+.]?\d')
_LABEL_OR_QUOTED = re.compile(r'"[^"]*"|^[^\W\d]\D*?(?=[\t;|, ]+[-+.]?\d)')  # one cell, as it is
_GROUPED_BY_SPACES = re.compile(r"\d{1,3}( \d{3})*[.,]\d+|\d{1,3}")
_NUMBER_WITH_COMMA = re.compile(r"[-+−]?\d+(,\d+([eE][-+]?\d+)?)?")
_NUMBER_THEN_LABEL = re.compile(r'[-+]?[\d.]+(,[-+]?[\d.]+)*,"?[^\W\d]')
_NUMBERED_LABEL = re.compile(r"(?P<word>[^\W\d][^,\d]*) (?P<number>\d+),(?P<rest>[-+]?[\d.]+)")
_NEURON = re.compile(r"(.* )?(unit|cell|neuron|cluster|channel|trial)", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_]{2}")
COMMENT = ("#", "%", "//")
MOST_TITLES = 30  # lines above the numbers
LINES_SAMPLED = 2000  # at each end of a file


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text.translate(TIDY)))


def decimal_mark(texts: list[str]) -> str:
    """Return "." or ",", whichever these numbers use for their fractions."""
    with_comma = [text for text in texts if "," in text]
    if not with_comma:
        has_two_points = any(text.count(".") > 1 for text in texts)  # as in 1.234.567
        return "," if has_two_points and _grouped(texts, ".") else "."
    for text in with_comma:
        point_comes_last = "." in text[text.rindex(",") :]
        if point_comes_last or text.count(",") > 1:
            return "."
    with_point = [text for text in texts if "." in text and "," not in text]
    if not _grouped(with_comma, ","):
        return "," if len(with_comma) >= len(with_point) or _grouped(with_point, ".") else "."
    if with_point:
        return "."
    raise ValueError(
        f"In {with_comma[0]!r}, the comma may mark decimals or thousands. Give the decimal mark, "
        f'"," or ".", with {option("decimal")}.'
    )


def _grouped(texts: list[str], mark: str) -> bool:
    """Return whether a mark could part thousands, wherever it occurs."""
    pattern = rf"[-+]?[1-9]\d{{0,2}}({re.escape(mark)}\d{{3}})+"
    return all(re.fullmatch(pattern, text) for text in texts if mark in text)


def separator_of(lines: list[str], decimal: str | None) -> str | None:
    """Return what parts the numbers in a line, or None if each line holds one."""
    above, data = _titles_and_data(lines)
    body = [_LABEL_OR_QUOTED.sub("0", line) for line in data]

    def usual(mark: str) -> bool:
        return 2 * sum(mark in line for line in body) > len(body)

    for mark in "\t;|":
        if usual(mark):
            return mark
    labelled = sum(bool(_LABEL_AND_COMMA.match(line)) for line in data)
    if usual(", ") or (2 * labelled > len(data) and not usual(" ")):
        return ","
    if _commas_end_labels(data, decimal):
        return ","
    if usual(" ") and not all(map(_GROUPED_BY_SPACES.fullmatch, body)):
        return " "
    if not usual(",") or decimal == ",":
        return _separator_of_sparse_rows(body)
    return "," if _commas_part_cells(body, above, decimal) else None


def _commas_end_labels(lines: list[str], decimal: str | None) -> bool:
    """Return whether commas part numbers from labels that hold a space, such as "cell 3"."""
    if 2 * sum(bool(_NUMBER_THEN_LABEL.match(line)) for line in lines) > len(lines):
        return True
    rows = [_NUMBERED_LABEL.fullmatch(line) for line in lines]
    found = [row for row in rows if row]
    if not found or len(found) < len(rows) or decimal == ",":
        return False
    if decimal or any("." in row["rest"] for row in found):
        return True
    if 2 * len({row["number"] for row in found}) > len(found):
        return False  # a label would come again and again
    if all(_NEURON.fullmatch(row["word"]) for row in found):
        return True
    raise ValueError(
        f"In a line such as {lines[0]!r}, the comma may be a decimal mark, or may follow a label. "
        f'Give the decimal mark, "," or ".", with {option("decimal")}.'
    )


def _titles_and_data(lines: list[str]) -> tuple[list[str], list[str]]:
    """Return the lines above the numbers, and a sample of the rest. Neither has comments."""
    if len(lines) >= 2 * LINES_SAMPLED:
        lines = lines[:LINES_SAMPLED] + lines[-LINES_SAMPLED:]
    lines = [line for line in lines if not line.lstrip().startswith(COMMENT)]
    lines = [re.sub(r"\s+#.*", "", line).strip(" ") for line in lines]
    lines = [line for line in lines if re.search(r"\w", line)]

    # The data follow the last of the first lines that has no number in it.
    first = 0
    for k, line in enumerate(lines[:-1][:MOST_TITLES]):
        if not re.search(r"\d", line):
            first = k + 1
    # If the data have no words, a line with both words and numbers is a title too.
    if lines and not _WORD.search(lines[-1]):
        while _WORD.search(lines[first]):
            first += 1
    return lines[:first], lines[first:]


def _commas_part_cells(body: list[str], above: list[str], decimal: str | None) -> bool:
    """Return whether the commas in most lines part cells, and are not inside numbers."""
    if _are_trains_with_commas(body):
        return True
    are_numbers = all(re.fullmatch(r"-?\d+(,\d+)?", line) for line in body)
    if are_numbers and any(re.search(r",0\d", line) for line in body):
        return False  # only a fraction begins with a zero
    if above and _has_several_headers(above[-1]):
        return True
    if _have_grouped_digits(body):
        return False

    # What is left is lines such as "12,5", which read both ways.
    pairs = [line.split(",") for line in body if _NUMBER_WITH_COMMA.fullmatch(line)]
    if len(pairs) < 0.9 * len(body):
        return True
    if not _could_be_columns(pairs):
        return False
    if decimal:
        return True  # it is a point
    if above:
        return False  # the header has one column
    as_one_number = [parse(",".join(pair), ",") for pair in pairs]
    if not _increasing(as_one_number):
        return True
    raise ValueError(
        f"A line such as {body[0]!r} may be one number with a decimal comma, or two columns. Give "
        f'the decimal mark, "," or ".", with {option("decimal")}.'
    )


def _are_trains_with_commas(body: list[str]) -> bool:
    """Return whether the numbers rise along every line, which groups of digits would not."""
    has_several = [line.count(",") > 1 for line in body]
    if not any(has_several) or not all(_is_train(line, ",") for line in body):
        return False
    as_one_number = [parse(line, ".") for line in body]
    return all(has_several) or not _increasing(as_one_number)


def _has_several_headers(line: str) -> bool:
    without_units = re.sub(r"\(.*?\)|, *(in )?[mµu]?s\W*$", "", line)
    return bool(re.search(r"\w.*,.*\w|^,\w", without_units))


def _have_grouped_digits(body: list[str]) -> bool:
    """Return whether each line is one number, such as 987.5 and then 1,234.5."""
    if not all(re.fullmatch(r"\d{1,3}([.,]\d{3})*([.,]\d+)?", line) for line in body):
        return False
    counts_of_marks = {line.count(",") + line.count(".") for line in body}
    return len(counts_of_marks) > 1 and not all(map(_could_be_id_and_number, body))


def _separator_of_sparse_rows(body: list[str]) -> str | None:
    """Return the separator of trains in rows, if most rows hold a single spike and so lack it."""
    for mark in "\t; ,":
        several = [line for line in body if mark in line and math.isnan(parse(line, "."))]
        trains = [line for line in several if line.count(mark) > 1 and _is_train(line, mark)]
        if len(trains) > len(body) / 10:
            return mark
    return None


def _is_train(line: str, separator: str) -> bool:
    return _increasing([parse(cell, ".") for cell in line.split(separator) if cell])


def _could_be_id_and_number(line: str) -> bool:
    identity, _, _ = line.partition(",")
    return line.count(",") == 1 and "." not in identity


def _could_be_columns(pairs: list[list[str]]) -> bool:
    """Return whether pairs of whole numbers could be neurons and their increasing spike times."""
    if any(len(pair) != 2 or re.match(r"0\d|.*[eE]", pair[1]) for pair in pairs):
        return False
    for owner, time in [(0, 1), (1, 0)]:
        trains = defaultdict(list)
        for pair in pairs:
            trains[pair[owner]].append(parse(pair[time], "."))
        several = 2 * len(trains) <= len(pairs) and (owner == 0 or len(trains) < 8)
        if several and all(map(_increasing, trains.values())):
            return True
    return _increasing([float(pair[1]) for pair in pairs])


def _increasing(values: list[float]) -> bool:
    return all(a < b for a, b in pairwise(values))
