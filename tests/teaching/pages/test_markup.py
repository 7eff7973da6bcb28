import base64
import io
import re
from html.parser import HTMLParser

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output, new_raw_cell
from PIL import Image

from labcourse.pages.frame import page
from labcourse.pages.markup import LONGEST_OUTPUT, STYLE, cell_html, markdown
from labcourse.sources import read_source
from labutil.labs import NAMES
from tests.browser import jupyterlab

SVG = (
    '<svg xmlns="http://www.w3.org/2000/svg" width="80" height="40">'
    '<script>document.title = "ran"</script><circle r="18"/></svg>'
)
ACTIVE = [
    '<script>document.title = "ran"</script>',
    "<img src=missing.png onerror=\"document.title = 'ran'\">",
    "<b onclick=\"document.title = 'ran'\">bold</b>",
    '<a href="javascript:void(0)">link</a>',
    '<a href=" DATA:text/html,page">link</a>',
    '<iframe src="other.html"></iframe>',
    '<link rel="stylesheet" href="other.css">',
    '<meta http-equiv="refresh" content="0; other.html">',
    '<p style="background: url(other.png); position: fixed">cover</p>',
    '$\\text{</math><script>document.title = "ran"</script>}$',
    "$\\href{javascript:void(0)}{x}$",
    SVG,
]


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.text, self.tags, self.attributes = "", [], []
        self.feed(html)
        self.text = self.text.strip()

    def handle_data(self, data):
        self.text += data

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs


def assert_inert(html):
    parsed = Parsed(html)
    assert not {"script", "style", "iframe", "link", "meta", "svg"} & set(parsed.tags)
    for name, value in parsed.attributes:
        assert not name.startswith("on")
        assert name != "src" or value.startswith("data:image/")
        assert name != "href" or not value.strip().lower().startswith(("javascript:", "data:"))
        assert name != "style" or not re.search("url|position", value)


def shown(*outputs):
    return cell_html(new_code_cell(outputs=list(outputs)), None)


def display(data, **more):
    return new_output("display_data", data=data, **more)


@pytest.fixture
def png():
    buffer = io.BytesIO()
    Image.new("RGB", (6, 3)).save(buffer, "png")
    return buffer.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        "a<b",
        "x<y and y>z",
        "a<b and b>c",
        "a<b>c",
        "<foo>",
        "List<int>",
        "the mean <s> and <p>",
        "<script>alert(1)</script>",
        "<style> is a tag",
        "<?x <!y </b> <!-- z",
        "AT&T asks $5 or $6",
        r"\tau, \alpha, \frac and \nu",
    ],
)
def test_text_stays_text(text):
    assert Parsed(markdown(text)).text == text
    assert Parsed(markdown(f"<div>\n{text}\n</div>")).text == text


@pytest.mark.parametrize("form", ["`{}`", "```\n{}\n```", "~~~python\n{}\n~~~", "    {}"])
def test_code_is_left_as_typed(form):
    code = r"$x_1$ <b>y</b> a<b \< \(z\) &amp;"
    assert Parsed(markdown(form.format(code))).text == code


def test_half_a_surrogate_pair_is_spelt_out():
    assert Parsed(markdown("a\ud800b")).text == r"a\ud800b"


def test_inline_html_keeps_its_order():
    assert markdown("10<sup>3</sup> and *x*") == "<p>10<sup>3</sup> and <em>x</em></p>\n"
    html = markdown("<details><summary><b>Answer</b></summary>\n\nIt is *this*.\n\n</details>")
    assert re.fullmatch(r"<details open.*</summary>\s*<p>It is <em>.*</details>", html, re.DOTALL)


@pytest.mark.parametrize(
    ("source", "symbols"),
    [
        (r"$\text{a<b}$", "a<b"),
        (r"$\text{<b>x</b>\&y}$", "<b>x</b>&y"),
        ("$a<b>c$", "a<b>c"),
        ("$a_1 * b_2 * c$", "a1*b2*c"),
        ("$5% x$", "5%x"),
        (r"\(\nu\)", "ν"),
        (r"\[\tau\]", "τ"),
        ("$$\na\n+ b\n=\nc\n$$", "a+b=c"),
        ("> $$a\n> + b$$", "a+b"),
        (r"$$\begin{aligned} a &< b \\[4pt] c &= d \end{aligned}$$", "a<bc=d"),
        (r"\begin{equation} a = b \label{one} \end{equation}", "a=b"),
        (r"$$\text{if $x>0$}$$", "ifx>0"),
        (r"$\mathbb R$", "ℝ"),
        ("| $|x|$ |\n|--|", "|x|"),
    ],
)
def test_mathematics_keeps_its_symbols(source, symbols):
    parsed = Parsed(markdown(source))
    assert parsed.tags.count("math") == 1
    assert "".join(parsed.text.split()) == symbols


@pytest.mark.parametrize("latex", ["x^", r"\unheardof<x", r"\left( x"])
def test_a_broken_formula_is_shown_as_typed_and_spoils_nothing_else(latex):
    parsed = Parsed(markdown(f"*Before* ${latex}$ and $y$"))
    assert f"{latex} [This formula could not be drawn" in parsed.text
    assert "em" in parsed.tags and parsed.tags.count("math") == 1


@pytest.mark.parametrize("lab", NAMES)
def test_all_the_courses_mathematics_is_converted(lab):
    cells = read_source(lab).cells
    html = "".join(markdown(cell.source) for cell in cells if cell.cell_type == "markdown")
    prose = re.sub(r"<code.*?</code>", "", html, flags=re.DOTALL)
    assert not re.findall(r".{0,30}(?:\$|\\[a-zA-Z]|&lt;/|could not be drawn).{0,30}", prose)


@pytest.mark.parametrize(
    "source",
    [
        "![](figures/my%20plot.png)",
        "![$x$ < 1](<figures/my plot.png>)",
        '<IMG width=20 src="figures/my plot.png">',
        "![](attachment:my%20paste.png)",
    ],
)
def test_pictures_are_embedded(source, png, tmp_path):
    (tmp_path / "figures").mkdir()
    (tmp_path / "figures" / "my plot.png").write_bytes(png)
    data = base64.b64encode(png).decode()
    cell = new_markdown_cell(source, attachments={"my paste.png": {"image/png": data}})
    parsed = Parsed(cell_html(cell, tmp_path))
    assert ("src", f"data:image/png;base64,{data}") in parsed.attributes and not parsed.text


@pytest.mark.parametrize(
    ("address", "reason"),
    [
        ("../outside.png", "outside"),
        ("{root}/outside.png", "outside"),
        ("link.png", "outside"),
        ("notes.png", "not a PNG"),
        ("absent.png", "no such file"),
        ("attachment:absent.png", "no such attachment"),
        ("https://example.invalid/a.png", "network"),
    ],
)
def test_other_pictures_leave_a_note(address, reason, png, tmp_path):
    folder = tmp_path / "work"
    folder.mkdir()
    (tmp_path / "outside.png").write_bytes(png)
    (folder / "link.png").symlink_to(tmp_path / "outside.png")
    (folder / "notes.png").write_text("private")
    parsed = Parsed(markdown(f"*See* ![]({address.format(root=tmp_path)})", folder))
    assert parsed.tags == ["p", "em", "span"] and reason in parsed.text.partition("left out")[2]


def test_with_no_folder_no_file_is_read(png, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.png").write_bytes(png)
    assert "<img" not in markdown(f"![](a.png) ![]({tmp_path}/a.png)")


def test_a_data_frame_shows_its_table_and_not_its_css():
    html = "<div><style scoped>.dataframe th { top: 0 }</style><table><tr><td>7</td></table></div>"
    parsed = Parsed(shown(display({"text/html": html, "text/plain": "frame"})))
    assert parsed.text == "7" and "td" in parsed.tags


@pytest.mark.parametrize("kind", ["image/svg+xml", "text/html"])
def test_an_svg_is_a_picture(kind):
    data = base64.b64encode(SVG.encode()).decode()
    assert f'src="data:image/svg+xml;base64,{data}"' in shown(display({kind: SVG}))


def test_printed_text_is_as_a_terminal_leaves_it():
    pieces = ["\x1b[31mre", "d\x1b[0m <b>\n1%", "\r100%\x1b[K\r\n"]
    html = shown(*(new_output("stream", text=piece) for piece in pieces))
    assert Parsed(html).text == "red <b>\n100%"
    assert re.search(r'<span style="color: ?#aa0000;?">red</span>', html)
    error = new_output("error", ename="Oops", evalue="\x1b[1ma<b\x1b[0m", traceback=[])
    assert Parsed(shown(error)).text == "Oops: a<b"


def test_what_is_left_out_is_said():
    assert "5 more characters" in shown(new_output("stream", text="x" * (LONGEST_OUTPUT + 5)))
    assert "figure is left out" in shown(display({"image/png": "bm90"}))
    assert "only in JupyterLab" in shown(display({"text/html": "<script>draw()</script>"}))
    assert Parsed(cell_html(new_raw_cell("<raw>"), None)).text == "<raw>"


@pytest.mark.parametrize("html", ACTIVE)
def test_nothing_active_is_left(html):
    assert_inert(markdown(html))
    assert_inert(shown(display({"text/html": html})))


@settings(deadline=None)
@given(st.lists(st.sampled_from([*ACTIVE, *"$`<>\"'\\{}&\n", "$$", "![", "](", ")", "<img "])))
def test_any_mixture_renders_and_is_inert(pieces):
    assert_inert(markdown("".join(pieces)))
    assert_inert(shown(display({"text/html": "".join(pieces)})))


def test_in_a_browser_equations_align_and_nothing_runs_or_loads(tmp_path):
    if jupyterlab.CHROMIUM is None:
        pytest.skip("Chromium is not on PATH. Install it to see the page in a real browser.")
    aligned = markdown(r"$$\begin{aligned} a &= 1 \\ bbbbbb &= 222222 \end{aligned}$$")
    active = [markdown(html) + shown(display({"text/html": html})) for html in ACTIVE]
    html = page("still", aligned + "".join(active), STYLE)
    path = tmp_path / "page.html"
    # With no content security policy, so that the markup alone must be harmless.
    path.write_text(re.sub("<meta http-equiv[^>]*>", "", html, count=1), encoding="utf-8")
    with jupyterlab.browser() as (tab, _):
        requests = []
        tab.on("request", lambda request: requests.append(request.url))
        tab.goto(path.as_uri())
        first, second = (sign.bounding_box() for sign in tab.locator("mo", has_text="=").all())
        assert first["x"] == pytest.approx(second["x"], abs=0.5) and first["y"] < second["y"]
        assert tab.locator("img").evaluate("image => image.naturalWidth") == 80
        assert tab.title() == "still" and requests == [path.as_uri()]
