"""Drives the page in Chromium. `python -m tests.web.test_browser` redraws its picture."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from refreg.web.site import CDN
from tests.support import ROOT, need, scratch

pytestmark = pytest.mark.heavy

MODULES = Path(os.environ.get("NODE_PATH", "node_modules"))
# .ci/run names the command of an installed wheel.
REFREG = os.environ.get("REFREG_COMMAND", Path(sys.executable).with_name("refreg"))
PATIENCE = 60_000  # milliseconds
HOSTILE = "<img src=x onerror=alert(1)>"


@contextmanager
def served(*options):
    command = [REFREG, "web", *options]
    with subprocess.Popen(command, cwd=scratch(), stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())[0]
        finally:
            server.terminate()


@contextmanager
def chromium():
    need(shutil.which("chromium"), "Chromium")
    need((MODULES / "pyodide").exists(), "npm's pyodide and axe-core on NODE_PATH")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@contextmanager
def visit(browser, address, outside=lambda route: route.abort()):
    """The page, and all that it should not have done. No request gets past `outside`."""
    context, faults = browser.new_context(viewport={"width": 1100, "height": 900}), []

    def leaves(route):
        faults.append(route.request.url)
        outside(route)

    context.route(lambda url: not url.startswith(address), leaves)
    page = context.new_page()
    page.set_default_timeout(PATIENCE)
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.goto(address)
    yield page, faults
    context.close()


def status(page, pattern):
    from playwright.sync_api import expect

    expect(page.get_by_role("status")).to_have_text(re.compile(pattern))


def assert_accessible(page):
    """At a phone's width too, where nothing may make the whole page scroll sideways."""
    page.evaluate((MODULES / "axe-core/axe.min.js").read_text())
    for width, scheme in (360, "dark"), (1100, "light"):
        page.set_viewport_size({"width": width, "height": 900})
        page.emulate_media(color_scheme=scheme)
        found = page.evaluate("axe.run()")["violations"]
        assert [v for v in found if v["impact"] in ("serious", "critical")] == []
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def drop(page, label, content):
    transfer = page.evaluate_handle(
        """bytes => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([new Uint8Array(bytes)], "dropped"));
            return transfer;
        }""",
        list(content),
    )
    page.get_by_label(label).dispatch_event("drop", {"dataTransfer": transfer})


def try_verify(page):
    verify = page.get_by_role("button", name="Verify")
    for example, last in (
        ("from R", "^PASSED"),
        ("mistyped", "^FAILED.*age"),
        ("unstable", "^FAILED"),
    ):
        page.get_by_role("button", name=example).press("Enter")
        verify.press("Enter")
        status(page, last)
    assert_accessible(page)
    drop(page, "Data", b"PK\3\4\0\0")
    status(page, "is not text")
    drop(page, "Data", f"{HOSTILE},y\n1,1\n2,3\n4,4\n".encode("utf-16"))
    status(page, "^$")
    page.get_by_label("Output").fill(f"intercept,0.500\n{HOSTILE},0.939\n")
    verify.click()
    status(page, re.escape(f"in coefficients[{HOSTILE}]"))
    assert page.locator("img").count() == 0
    page.get_by_label("Options").fill("--y nothing")
    page.keyboard.press("Enter")
    status(page, "^Error: --y: Data has no column 'nothing'")


def try_steps(page):
    page.get_by_role("tab", name="Verify").press("ArrowRight")
    status(page, "^Householder QR, in half precision")
    page.get_by_role("button", name="Next").focus()
    page.keyboard.press("ArrowRight")
    status(page, "^Step 1 of 3: reflect column 0")
    # 14/3 is 4.668 in half precision.
    assert page.locator("mark", has_text="4.668").locator(".wrong").inner_text() == "8"
    assert page.locator("#picture line").count() == 4
    assert_accessible(page)
    page.get_by_label("Precision").select_option("double")
    page.get_by_text("4.66666666666666").wait_for()
    page.get_by_label("Algorithm").select_option("svd")
    status(page, "^One-sided Jacobi SVD, in double")
    page.get_by_label("Matrix").fill(f"1 2\n3 {HOSTILE.replace(' ', '/')}")
    status(page, "^Error: .*<img")
    page.get_by_label("Matrix").fill("3 0\n4 5")
    status(page, "^One-sided")
    page.get_by_role("button", name="Back").press("End")
    page.get_by_text("singular values: 6.708, 2.236").wait_for()


def try_writing(page):
    def grade(source, last):
        page.get_by_label("Your code").fill(source)
        page.keyboard.press("Control+Enter")
        status(page, last)

    page.get_by_role("tab", name="Step through").press("ArrowRight")
    page.get_by_role("button", name="Grade").press("Enter")
    status(page, "^FAILED: .*write givens")
    solution = (ROOT / "docs/lessons/solutions/givens.py").read_text()
    grade(solution.replace("g / r", "-g / r"), "^FAILED: it is wrong on")
    page.get_by_text("a wrong sign").wait_for()
    assert_accessible(page)
    grade("def givens(f, g):\n    while True:\n        pass", "^FAILED: it is wrong on 1 of 1")
    page.get_by_text("a loop that never ends").wait_for()
    grade(f"print({HOSTILE!r})\ndef givens(f, g) pass", "^FAILED: SyntaxError")
    grade("import itertools\nsum(itertools.count())", "^Grading")  # no line of Python runs in it
    page.get_by_role("button", name="Stop").click()
    status(page, "^Stopped")
    grade(f"print({HOSTILE!r})\n{solution}", "^PASSED")
    assert (page.locator("pre").inner_text().strip(), page.locator("img").count()) == (HOSTILE, 0)
    page.get_by_label("Exercise").select_option("qr")
    grade((ROOT / "docs/lessons/solutions/qr.py").read_text(), "^PASSED: it is right on 1\\d\\d")


def test_all_three_parts_work_and_no_request_leaves_the_site(browser):
    with (
        served("--runtime", MODULES / "pyodide") as address,
        visit(browser, address) as (page, faults),
    ):
        try_verify(page)
        try_steps(page)
        try_writing(page)
        assert faults == []


def test_without_a_runtime_it_asks_only_the_pinned_one_and_says_what_to_do_if_that_fails(browser):
    def as_the_cdn(route):
        file = MODULES / "pyodide" / route.request.url.removeprefix(CDN)
        route.fulfill(path=file, headers={"Access-Control-Allow-Origin": "*"})

    with served() as address:
        with visit(browser, address) as (page, asked):
            page.get_by_role("alert").get_by_text("refreg web --runtime").wait_for()
            assert asked == [f"{CDN}pyodide.mjs"]
        with visit(browser, address, as_the_cdn) as (page, asked):
            page.get_by_role("button", name="from R").wait_for()
            assert all(url.startswith(CDN) for url in asked)


def screenshots(folder):
    with (
        chromium() as browser,
        served("--runtime", MODULES / "pyodide") as address,
        visit(browser, address) as (page, _),
    ):
        page.get_by_role("button", name="mistyped").click()
        page.get_by_role("button", name="Verify").click()
        status(page, "^FAILED")
        page.screenshot(path=folder / "web-verify.png")
        page.get_by_role("tab", name="Step through").click()
        page.get_by_role("button", name="Next").click()
        status(page, "^Step 1")
        page.screenshot(
            path=folder / "web.png", clip={"x": 0, "y": 0, "width": 1100, "height": 800}
        )
        page.set_viewport_size({"width": 380, "height": 1400})
        page.screenshot(path=folder / "web-phone.png")
        page.set_viewport_size({"width": 1100, "height": 1000})
        page.get_by_role("tab", name="Write").click()
        page.get_by_label("Your code").fill(
            "def givens(f, g):\n    r = (f * f + g * g) ** 0.5\n    return f / r, g / r, r"
        )
        page.get_by_role("button", name="Grade").click()
        status(page, "^FAILED")
        page.screenshot(path=folder / "web-write.png")


if __name__ == "__main__":
    screenshots(folder := Path(sys.argv[1]) if sys.argv[1:] else scratch())
    shutil.copy(folder / "web.png", ROOT / "docs/pictures")
