"""100 models as R's tutorials write them, by a model that had not seen refreg.

`python -m tests.verifying.tutorials` prints how each fares, first as it is and then after doing
what its message says.
"""

import contextlib
import io
import re
import shlex
import subprocess
from collections import Counter
from pathlib import Path

from refreg.cli import main
from refreg.verifying.export import way_out
from refreg.verifying.statement import Statement
from tests.support import need_r, scratch

EXPORT = way_out(Statement(program="R"))[1]
SCRIPT = """
source(commandArgs(TRUE)[1])
for (k in seq_along(models)) {
    dir.create(folder <- file.path(commandArgs(TRUE)[2], k))
    setwd(folder)
    session <- new.env()
    run <- function(code) for (line in parse(text = code)) {
        result <- withVisible(eval(line, session))
        if (result$visible) print(result$value)
    }
    write.csv(get(models[[k]]$data), "data.csv", row.names = FALSE)
    capture.output(run(models[[k]]$code))
    writeLines(capture.output(run(models[[k]]$show)), "claim.txt")
    writeLines(capture.output(run("summary.lm(fit)")), "summary.txt")
    writeLines(capture.output(run("coef(fit)")), "coefficients.txt")
    run(commandArgs(TRUE)[3])
}"""


def folders():
    """Each has the data, what was printed, and the design that refreg's line of R exports."""
    need_r("broom", "lmtest", "sandwich")
    (top := scratch() / "tutorials").mkdir()
    (top / "run.R").write_text(SCRIPT)
    models = Path(__file__).parent / "inputs/tutorial_models.R"
    subprocess.run(["Rscript", top / "run.R", models, top, EXPORT], check=True, capture_output=True)
    return sorted((path for path in top.iterdir() if path.is_dir()), key=lambda p: int(p.name))


def verdict(data, claim, *options):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(out):
        status = main(["verify", str(data), "--claimed", str(claim), *options])
    text = out.getvalue()
    return "refused" if status == 2 else text.splitlines()[-1].partition(":")[0], text


def verdicts(folder):
    """The first and, unless that is final, the one after following the message."""
    data, claim = folder / "data.csv", folder / "claim.txt"
    first, text = verdict(data, claim)
    if first in ("PASSED", "FAILED"):
        return (first,), text
    if EXPORT in text:
        second, then = verdict(folder / "design.csv", claim)
    elif "summary of its fit" in text:
        second, then = verdict(data, folder / "summary.txt")
    elif "coefficients alone" in text:
        second, then = verdict(data, folder / "coefficients.txt")
    elif option := re.search(r"give (--\w+ \S+)$", text):
        second, then = verdict(data, claim, *shlex.split(option[1]))
    else:
        second, then = "no advice", ""
    return (first, second), text + then


if __name__ == "__main__":
    counts = Counter()
    for folder in folders():
        found, text = verdicts(folder)
        counts[found] += 1
        if found[-1] != "PASSED":
            print(folder.name, found, (folder / "claim.txt").read_text(), text, sep="\n")
    print(counts)
