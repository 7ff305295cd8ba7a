"""Users' text stays text, in every output."""

import csv
import html.parser
import io
import json
import re
from xml.etree import ElementTree

import pytest

import refreg
from refreg.checking.junit import junit_xml
from refreg.checking.page import html_page
from refreg.teach.examples import HOUSES

NAMES = [
    "<script>alert(1)</script>",
    "=A1|b*_`[x](y)",
    '"it\'s" $\\frac{$ 5%&#',
    "\x1b[2J\x07\n\u202e",
]
DATA = HOUSES | {"names": NAMES}


class Page(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text, self.attributes = set(), "", set()
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, data):
        self.text += data


def is_printable(text):
    return text.replace("\n", "").isprintable()


@pytest.fixture
def hostile(write):
    csv.writer(text := io.StringIO()).writerows(
        [[*NAMES, "y\x1b[31m"], *([*x, y] for x, y in zip(DATA["x"], DATA["y"]))]
    )
    return write(text.getvalue())


@pytest.mark.parametrize(
    "command",
    [
        "fit",
        "select",
        "select --all-subsets",
        "verify --solver refreg",
        "compare",
        "explain select",
        "explain qr",
        "fit --y z",
    ],
)
def test_on_a_terminal(cli, hostile, command):
    outcome = cli(*command.split(), hostile)
    assert "\\x1b" in outcome.out + outcome.err
    assert is_printable(outcome.out + outcome.err)


def test_in_json(cli, hostile):
    outcome = cli("fit", hostile, "--json")
    assert outcome.json["names"][1:] == NAMES
    assert is_printable(outcome.out)


@pytest.mark.parametrize(
    "make",
    [
        refreg.fit,
        refreg.forward_selection,
        refreg.all_subsets,
        lambda **d: refreg.explain("select", **d),
        lambda **d: refreg.verify(**d, solver="refreg"),
    ],
)
def test_in_jupyter(make):
    page = Page(make(**DATA)._repr_html_())
    assert "table" in page.tags
    assert "script" not in page.tags
    assert NAMES[0] in page.text


def test_in_markdown():
    text = refreg.explain("select", **DATA).markdown()
    assert "<" not in text
    assert r"=A1\|b\*\_\`\[x\](y)" in text
    for table in re.findall(r"(?:^\|.*\n?)+", text, re.MULTILINE):
        assert len({re.sub(r"\\.", "", row).count("|") for row in table.splitlines()}) == 1


def test_in_latex():
    text = refreg.explain("select", **DATA).latex()
    own = {
        "begin",
        "end",
        "hline",
        "subsection",
        "textbf",
        "textbackslash",
        "textless",
        "textgreater",
        "textbar",
    }
    assert set(re.findall(r"\\([a-z]+)", text)) == own
    assert not re.search(r"(?<!\\)[$%#_]", text)


def test_in_the_reports_of_a_check():
    def solve(a, b):
        raise ValueError(" ".join(NAMES))

    report = refreg.check(solve, only="fit/basic/3x1-origin")
    page = Page(html_page(report))
    assert NAMES[0] in page.text
    assert not page.tags & {"script", "link", "img"}
    assert not page.attributes & {"src", "href"}
    assert NAMES[0] in ElementTree.fromstring(junit_xml(report)).find("*/*/failure").get("message")
    assert is_printable(str(report))


def test_in_a_picture():
    figure = refreg.plots.selection(refreg.forward_selection(**DATA, f_in=0))
    assert figure._repr_png_().startswith(
        b"\x89PNG"
    )  # as mathematics, the third name would not parse


def test_in_exports(cli, write, tmp_path):
    (case,) = refreg.cases("givens/basic/f3-g4")
    stored = case.stored() | {"expected": case.expected | {'"*/ ??/\n\\': 1}}
    document = {
        "schema_version": 1,
        "operation": "givens",
        "family": "=x",
        "catches": "*/",
        "cases": [stored],
    }
    vectors = write(json.dumps(document), "v.json")
    for kind in "c", "csv":
        assert (
            cli("vectors", "export", tmp_path / "out", "--vectors", vectors, "--as", kind).status
            == 0
        )
    assert (
        r'"expected.\042\052/\040\077\077/\012\134"'
        in (tmp_path / "out/refreg_vectors.h").read_text()
    )
    with (tmp_path / "out/givens/basic.csv").open() as file:
        assert not any(cell.startswith(("=", "+", "@")) for row in csv.reader(file) for cell in row)
