"""What the page is made of, and what it asks of Python, without a browser."""

import json
import threading
import urllib.error
import urllib.request
import zipfile
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from refreg.cli.browser import answer
from refreg.web import examples, site
from refreg.web.frames import split_digits
from tests.support import ROOT, matrices


def ask(action, **request):
    def no_constant(word):
        raise AssertionError(f"JSON has no {word}")

    return json.loads(answer(json.dumps({"action": action, **request})), parse_constant=no_constant)


def test_out_writes_a_whole_site_and_spares_another(cli, tmp_path):
    assert [cli("web", "--out", tmp_path / "site").status for _ in range(2)] == [0, 0]
    names = set(zipfile.ZipFile(tmp_path / "site/refreg.zip").namelist())
    assert {"refreg/teach/starters/qr.py", "mpmath/__init__.py", "mpmath/LICENSE"} <= names
    (tmp_path / "index.html").write_text("mine")
    assert "another site" in cli("web", "--out", tmp_path).err
    assert (tmp_path / "index.html").read_text() == "mine"
    assert "npm install pyodide@" in cli("web", "--out", tmp_path / "a", "--runtime", tmp_path).err


def test_the_server_is_on_the_loopback_address_and_has_only_its_files():
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with site.server_of({"index.html": b"page"}, 0) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        host, port = server.server_address
        assert (host, opener.open(f"http://{host}:{port}/?a").read()) == ("127.0.0.1", b"page")
        with pytest.raises(urllib.error.HTTPError, match="404"):
            opener.open(f"http://{host}:{port}/README.md")
        server.shutdown()


def test_ci_installs_the_runtime_that_the_page_pins():
    assert f"pyodide@{site.PYODIDE} " in (ROOT / ".ci/run").read_text()


def test_the_examples_get_the_verdicts_that_their_titles_promise():
    replies = [
        ask("verify", data=c["data"], output=c["output"], options="") for c in examples.CLAIMS
    ]
    assert [reply["status"][:6] for reply in replies] == ["PASSED", "FAILED", "FAILED"]
    for options in "--nothing", "'", "--help":
        assert ask("verify", data="a", output="b", options=options)["error"].startswith("Options")


@pytest.mark.parametrize(
    ("text", "true", "parts"),
    [
        ("4.668", "14/3", ("4.66", "8", "")),
        ("4.667", "14/3", ("4.667", "", "")),
        ("0.9999", "1", ("0.999", "9", "")),
        ("-1.25e-7", "-1.2e-7", ("-1.2", "5", "e-7")),
        ("0.0031", "0", ("0.00", "31", "")),
        ("0", "0.7", ("", "0", "")),
        ("0", "0", ("0", "", "")),
    ],
)
def test_wrong_digits(text, true, parts):
    assert split_digits(text, Fraction(true)) == parts


def test_the_normal_equations_end_with_more_wrong_digits_than_qr():
    def wrong(topic):
        last = ask(
            "steps", topic=topic, matrix="1 1 5\n1 1.0625 5.1875\n1 1.1875 5.5625", precision="half"
        )
        return "".join(row[-1]["parts"][1] for row in last["frames"][-1]["rows"])

    assert len(wrong("normal")) > len(wrong("fit")) > 0


ENTRIES = st.sampled_from(["0", "1", "-3", "0.1", "6e4", "1e-7", "1e200", "1e-300"])


@given(
    st.sampled_from([algorithm["topic"] for algorithm in examples.ALGORITHMS]),
    st.tuples(st.integers(1, 4), st.integers(1, 3)).flatmap(lambda s: matrices(*s, ENTRIES)),
    st.sampled_from(["half", "double"]),
)
def test_any_matrix_gives_frames_or_a_clear_error(topic, rows, precision):
    reply = ask("steps", topic=topic, matrix="\n".join(map(" ".join, rows)), precision=precision)
    assert reply.get("error") or all(frame["rows"] and frame["words"] for frame in reply["frames"])
