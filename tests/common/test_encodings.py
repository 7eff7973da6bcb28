import pytest

from labcourse.common.encodings import decode_legacy

RUSSIAN = ["cp1251", "koi8-r", "cp866"]
WESTERN = ["cp1252", "mac-roman"]
TEXTS = [
    (RUSSIAN, ["Ольга Ли", "ИВАНОВ ИВАН", "хорошо", "да", "шаг 0,1 мс, а не 5 мВ", "Имя для всех"]),
    (WESTERN, ["Zoë Müller", "María García", "Très bien", "Il manque l’unité.", "Größe fehlt"]),
    (["cp1252"], ["it’s fine", "¿Por qué?", "dt = 5 µs – good", "«\xa0à revoir\xa0»", "Søren"]),
    (["cp1252"], ["Gökçe Koç", "Ðorde"]),
    (["cp1250"], ["Łukasz Wałęsa", "Jiří Dvořák", "Šárka Černá", "Tomáš Němec"]),
]


@pytest.mark.parametrize(
    ("words", "encoding"),
    [(text, encoding) for encodings, texts in TEXTS for text in texts for encoding in encodings],
)
@pytest.mark.parametrize("other_rows", [0, 200])
def test_a_few_words_are_enough(words, encoding, other_rows):
    text = "id;comment\n" + "1;well done\n" * other_rows + f"2;{words}\n"
    decoded, name = decode_legacy(text.encode(encoding))
    assert decoded == text == text.encode(encoding).decode(name)


def test_one_unusual_name_does_not_change_a_western_class():
    text = "Hélène Lefèvre, José Peña, Søren Müller, Hòa Bình, René Noël, Inès Sá"
    assert decode_legacy(text.encode("cp1252")) == (text, "cp1252")


def test_expected_words_settle_what_spelling_cannot():
    data = "Rodič_lab.ipynb".encode("cp1250")
    assert decode_legacy(data, ["Ana Rodič"]) == ("Rodič_lab.ipynb", "cp1250")
    assert decode_legacy(data, ["Ana RODIÈ"]) == ("Rodiè_lab.ipynb", "cp1252")


@pytest.mark.parametrize(
    ("encoding", "sentence"),
    [
        ("cp1253", "Η απάντηση είναι σωστή, αλλά λείπουν οι μονάδες από το διάγραμμα."),
        ("cp932", "答えは正しいですが、グラフに単位がありません。もう一度確認してください。"),
    ],
)
def test_other_scripts_are_found_in_a_longer_text(encoding, sentence):
    text = f"1;{sentence}\n" * 3
    assert decode_legacy(text.encode(encoding)) == (text, encoding)


@pytest.mark.parametrize("data", ["李雷".encode("gbk"), "محمد علي".encode("cp1256")])
def test_a_few_words_of_another_script_are_refused(data):
    with pytest.raises(ValueError, match="cannot be told"):
        decode_legacy(b"id,name\n1," + data)
