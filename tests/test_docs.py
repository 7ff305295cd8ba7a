import argparse
import doctest
import re

import pytest

import refreg
from refreg import limits
from refreg.cli.dispatch import _parser
from tests.margins import MARGIN, tolerances_times
from tests.pages import FENCE, PAGES, examples
from tests.support import ROOT, need_gsl, need_node

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def text_of(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def assert_examples(page, folder):
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    for source, stated, real in examples(page, folder):
        assert doctest.OutputChecker().check_output(stated, real, flags), f"{source}\n{real}"


@each_page
def test_every_example_prints_what_the_page_says(page, tmp_path):
    text = page.read_text(encoding="utf-8")
    for command, need in ("$ cc ", need_gsl), ("$ node ", need_node):
        if command in text:
            need()
    # The README's two shell commands are run by .ci/run, and no other block may go unrun.
    kinds = [kind for kind, _ in FENCE.findall(text)]
    assert set(kinds) <= {"console", "python", "text", "sh"}
    assert kinds.count("sh") == 2 * (page == ROOT / "README.md")
    assert_examples(page, tmp_path)
    for picture in tmp_path.glob("*.png"):
        assert f"pictures/{picture.name}" in text


def test_a_page_that_judges_numpy_prints_the_same_under_wider_tolerances(tmp_path):
    with tolerances_times(MARGIN):
        assert_examples(ROOT / "docs/lessons/6-backward-error.md", tmp_path)


@each_page
def test_every_link_leads_somewhere(page):
    prose = FENCE.sub("", page.read_text(encoding="utf-8"))
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_references_cover_every_public_name_and_option():
    def options(parser):
        for action in parser._actions:
            yield from action.option_strings[:1]
            if isinstance(action, argparse._SubParsersAction):
                for name, command in action.choices.items():
                    yield from (name, *options(command))

    public = [*refreg.__all__, *refreg.linalg.__all__, *refreg.plots.__all__, *refreg.teach.__all__]
    public += [name for name in dir(refreg.Fit) if not name.startswith("_")]
    for page, words in (
        ("python.md", public),
        ("nag.md", refreg.nag.__all__),
        ("commands.md", set(options(_parser())) - {"-h"}),
    ):
        assert [
            word for word in words if not re.search(rf"(?<![\w-]){word}\b", text_of(page))
        ] == []


def test_the_stated_limits_are_the_real_ones():
    for value in (
        limits.DIGITS,
        limits.CELL_LENGTH,
        limits.LINE_LENGTH,
        limits.COLUMNS,
        limits.DEGREE,
        limits.SUBSET_VARIABLES,
    ):
        assert f"| {value:,}" in text_of("performance.md")
