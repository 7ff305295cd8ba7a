import re

import nbformat
import pytest

from tests.notebooks import LESSONS, notebook_of
from tests.pages import FENCE

each_lesson = pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.stem)


def stored(lesson):
    return nbformat.read(lesson.with_suffix(".ipynb"), as_version=4)


@each_lesson
def test_it_is_made_from_todays_lesson(lesson):
    assert stored(lesson).cells == notebook_of(lesson).cells, "run python -m tests.notebooks"


@each_lesson
def test_each_exercise_has_its_solution(lesson):
    asked = re.findall(r"(?m)^(\d)\. ", lesson.read_text().partition("## Exercises")[2])
    solutions = (lesson.parent / "solutions" / lesson.name).read_text()
    assert 4 <= len(asked) <= 6
    assert re.findall(r"(?m)^## (\d)\. ", solutions) == asked


@pytest.mark.heavy
@each_lesson
def test_it_runs_and_shows_what_the_page_does(lesson, tmp_path):
    from nbclient import execute

    outputs = [o for c in execute(stored(lesson), cwd=tmp_path).cells for o in c.get("outputs", ())]
    text = lesson.read_text()
    printed = "".join(output.get("text", "") for output in outputs)
    assert (
        printed.split() == "".join(b for kind, b in FENCE.findall(text) if kind == "text").split()
    )
    assert sum("image/png" in output.get("data", ()) for output in outputs) == text.count(
        ".savefig"
    )
