"""One number as people write it: with a decimal comma, grouped digits, or a true minus sign."""

import math
import re

TIDY = str.maketrans({"−": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": " ", "'": " "})


def parse(text: str, decimal: str) -> float:
    """Return the number, or NaN if it is none.

    >>> parse("1.234,5", ","), parse("1 234.5", "."), parse("1,5", ".")
    (1234.5, 1234.5, nan)
    """
    if "_" in text:  # which Python's float would take
        return math.nan
    whole, _, fraction = text.translate(TIDY).partition(decimal)
    if re.search("[., ]", whole):
        if not re.fullmatch(r"[-+]?\d{1,3}([., ]\d{3})+", whole):
            return math.nan
        whole = re.sub("[., ]", "", whole)
    try:
        return float(f"{whole}.{fraction}" if fraction else whole)
    except ValueError:
        return math.nan
