"""Text in a code page from before Unicode, as Excel and Windows' zip folders still write it.

Nothing in such a file names its code page, and a statistical detector needs more text than a short
class list holds. So the Latin and Cyrillic readings are compared by the words known to be in the
file, then by spelling. If none of them reads well, charset-normalizer looks for another script.
"""

import re
import unicodedata
from collections.abc import Iterable

# The commonest come first, and win a tie.
CODE_PAGES = ["cp1252", "cp1251", "cp1250", "cp866", "koi8-r", "mac-roman", "cp850", "mac-cyrillic"]
OTHER_SCRIPTS = ["cp1253", "cp1255", "cp1256", "cp932", "cp949", "cp950", "gb18030"]
ENOUGH_FOR_STATISTICS = 100  # bytes outside ASCII
MOST_WORDS = 2000  # that are judged
FORGIVEN_FAULTS = 2  # in a reading that looks Western

# The letters beyond a-z that one language uses together.
_ALPHABETS = {
    "French": "àâçéèêëîïôœùûü",
    "German": "äöüßé",
    "Spanish": "áéíñóúü",
    "Portuguese": "áâãàçéêíóôõúü",
    "Italian and Catalan": "àèéìíïòóùúüç",
    "Nordic": "åäæöøé",
    "Icelandic": "áðéíóúýþæö",
    "Estonian": "äõöüšž",
    "Turkish, as far as cp1252 spells it": "âçîöûü",
    "Polish": "ąćęłńóśźż",
    "Czech": "áčďéěíňóřšťúůýž",
    "Slovak": "áäčďéíĺľňóôŕšťúýž",
    "Hungarian": "áéíóöőúüű",
    "Croatian": "čćđšž",
    "Romanian": "ăâîşţ",
    "Russian": "абвгдеёжзийклмнопрстуфхцчшщъыьэюя",
    "Ukrainian": "абвгґдеєжзиіїйклмнопрстуфхцчшщьюя",
}
_SIGNS = "\xa0«»„“”‘’–—…°±×·№§€£¿¡²³µºª•©®™"
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")
_LETTERS = re.compile(r"[^\W\d_²³µºª]+")
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[^\x00-\x7fÀ-ÖØ-öø-ÿŠšŽžŒœ’\xa0]")
_CONTRACTION = re.compile(r"\b[cdjlmnost]’|qu’|s’\B|’(s|t|d|m|re|ll|ve)\b", re.IGNORECASE)
_MISPLACED_SIGN = re.compile(
    r"""
      [^\W\d_][«„“”‘»…°²³ºª©®™]+[^\W\d_]                # inside a word
    | [^\W\d_][„‘¿¡§±µ•€£№] | [”…€§£][^\W\d_]           # on the wrong side of a letter
    | [^\W\d_]{3}[²³]
    """,
    re.VERBOSE,
)
_MISSPELT = re.compile(
    r"""
      [a-z][а-џ] | [а-џ][a-z]                           # two scripts in a word
    | ^[à-ž]{2,}$ | [à-öø-ÿ]{4}                         # nothing but accents
    | ^[^àáåèéíóúа-џ]$                                  # a letter that is no word
    | ^[ßąęůěńň] | ç[^aouãõâéeiûôöüklm] | ì. | ù.       # letters out of their places
    | œ(?![uid]) | ñ(?![aeiouáéíóú]) | è[aeiouí] | ø[aeií](?!r|$) | [aeiouy]æ$
    | ŕ$ | [aeiou][ŕĺ] | ń[aeiou] | ă[eo] | ę[mn] | őe | [^iorts]ù
    | [^aeiouyáéíóúýěąęr][šśź]([^aeiouyáéíóúýěťćwt]|$) | ^ź[^dlr]
    | ^[ъыь] | [аеёиоуыэюя][ъыь] | [бвгджзклмнпрстфхцчшщ]й | ъ[^еёюя] | ъ$
    | [бвгджзклмнпрстфхцчшщ]{5} | [аеёиоуыэюя]{4}
    """,
    re.VERBOSE,
)
_ODD_SIGN = re.compile(
    r"""
      \w[’·×] | [–—’»]\w | ^€$                          # where a letter would be likelier
    | \w{3}\xa0\w
    | «(?!.*») | „(?!.*[“”]) | ‘(?!.*’)                 # a quotation that never ends
    """,
    re.VERBOSE,
)
# Letters that a wrong reading is full of, and real text is not.
_UNCOMMON = "гбчйьыязуõő"
_RARE = "фцщъэюжхшёєїґŕĺþ"


def decode_legacy(data: bytes, expected: Iterable[str] = ()) -> tuple[str, str]:
    """Return the text of bytes that are not Unicode, and the name of their encoding.

    `expected` holds words or names that the text may contain. A `ValueError` is raised if no
    reading looks like a language.

    >>> decode_legacy("1;Ольга Ли".encode("cp866"))
    ('1;Ольга Ли', 'cp866')
    """
    if data.isascii():
        return data.decode(), "ascii"
    texts = _readings(data)
    words = {name: _foreign_words(text) for name, text in texts.items()}

    known = _plain_words(expected)
    hits = {name: len(known & _plain_words(words[name])) for name in texts}
    likely = [name for name in texts if hits[name] == max(hits.values())]

    faults = {name: sum(map(_faults, words[name])) for name in likely}
    # Names break rules of spelling. A few accents among plain letters are most likely Western.
    looks_western = "cp1252" in likely and not _NOT_WESTERN.search(texts["cp1252"])
    if looks_western:
        faults["cp1252"] -= min(len(words["cp1252"]) // 4, FORGIVEN_FAULTS)
    likely = [name for name in likely if faults[name] == min(faults.values())]
    share_misspelt = faults[likely[0]] / max(len(words[likely[0]]), 1)
    if share_misspelt > 0.05:
        other = _another_script(data)
        if other:
            return data.decode(other), other
    if share_misspelt > 0.25 and not hits[likely[0]]:
        if looks_western:
            return texts["cp1252"], "cp1252"
        raise ValueError("The text is not in Unicode, and its encoding cannot be told.")

    best = min(likely, key=lambda name: _oddity(words[name]))
    return texts[best], best


def _readings(data: bytes) -> dict[str, str]:
    """Return each different text that the bytes can stand for, under its commonest code page."""
    texts: dict[str, str] = {}
    for name in CODE_PAGES:
        try:
            text = data.decode(name)
        except UnicodeDecodeError:
            continue
        if text not in texts.values():
            texts[name] = text
    return texts


def _foreign_words(text: str) -> list[str]:
    """Return the different words with a character outside ASCII, with any signs beside them."""
    words = dict.fromkeys(_WORD.findall(text))
    return [word for word in words if not word.isascii()][:MOST_WORDS]


def _plain_words(phrases: Iterable[str]) -> set[str]:
    text = unicodedata.normalize("NFC", " ".join(phrases)).lower()
    return {word for word in _LETTERS.findall(text) if len(word) > 2 and not word.isascii()}


def _faults(word: str) -> int:
    """Count the ways in which a word is unlike anything that a person would write."""
    count = sum(not letter.isalpha() and letter not in _SIGNS for letter in word)
    count += len(_MISPLACED_SIGN.findall(word))
    for part in _LETTERS.findall(word):
        if part.isascii():
            continue
        count += not _languages_of(part)
        count += bool(_MISSPELT.search(part.lower()))
        count += not _is_well_cased(part)
    return count


def _languages_of(word: str) -> set[str]:
    letters = {letter for letter in word.lower() if not letter.isascii()}
    return {language for language, alphabet in _ALPHABETS.items() if letters <= set(alphabet)}


def _is_well_cased(word: str) -> bool:
    is_in_capitals = word.replace("ß", "").isupper()
    is_russian_unit = re.fullmatch("(м|мк|н|п|к)(В|А|Ф|См|Ом|Гц)", word)
    if is_in_capitals or is_russian_unit:
        return True
    rest = word[1:]
    if word[0].islower() and rest.isupper():
        return False
    return all(letter.isascii() or letter.islower() for letter in rest)


def _oddity(words: list[str]) -> int:
    """Weigh what is possible but unusual: signs in words, capitals, and the rarer letters."""
    text = " ".join(words)
    signs = len(_ODD_SIGN.findall(_CONTRACTION.sub(" ", text)))
    has_capitals = any(len(word) > 1 and word.isupper() for word in words)
    is_lone_cyrillic = bool(re.fullmatch("[Ѐ-џ]( [Ѐ-џ])*", text))
    uncommon = sum(letter in _UNCOMMON for letter in text.lower())
    rare = sum(letter in _RARE for letter in text.lower())
    return uncommon + 2 * (rare + is_lone_cyrillic) + 4 * (signs + has_capitals)


def _another_script(data: bytes) -> str | None:
    """Return the encoding that charset-normalizer finds, if it is of another script."""
    if sum(byte > 127 for byte in data) < ENOUGH_FOR_STATISTICS:
        return None
    import charset_normalizer

    lines = b"\n".join(line for line in data.splitlines() if not line.isascii())
    match = charset_normalizer.from_bytes(lines, cp_isolation=CODE_PAGES + OTHER_SCRIPTS).best()
    return match.encoding if match and match.encoding in OTHER_SCRIPTS else None
