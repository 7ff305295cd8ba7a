"""Runs R and statsmodels, so that the tests see what they print today.

`python -m tests.verifying.summaries 1000` counts the false alarms on that many random models.
"""

import contextlib
import io
import json
import random
import re
import subprocess
import sys
import warnings
from functools import cache

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf

from refreg.cli import main
from tests.support import need_r, scratch

NUMBER = r"(?<![\w.])(?<!\de[-+])(< ?)?\.?(\d)[\d.]*(?:[eE][-+]\d+)?(?=[ab]?(?![\w.]))"
R_SCRIPT = """
for (job in jsonlite::fromJSON(file("stdin"), simplifyVector = FALSE)) {
    if (nzchar(job$data)) write.csv(eval(parse(text = job$data)), job$csv)
    d <- read.csv(job$csv, row.names = 1, check.names = !grepl("`", job$call))
    writeLines(capture.output(eval(parse(text = job$call))), job$out)
}"""


def run_r(jobs):
    """Each job is a name, an expression for the frame `d` or "" if its file exists, and a call."""
    need_r()
    paths = {name: (scratch() / f"{name}.csv", scratch() / f"{name}.txt") for name, *_ in jobs}
    listed = [
        {"data": data, "call": call, "csv": str(paths[name][0]), "out": str(paths[name][1])}
        for name, data, call in jobs
    ]
    subprocess.run(["Rscript", "-e", R_SCRIPT], input=json.dumps(listed), text=True, check=True)
    return paths


def saved(name, frame, text):
    frame.to_csv(data := scratch() / f"{name}.csv")
    (claim := scratch() / f"{name}.txt").write_text(str(text))
    return data, claim


@cache
def bundled(name):
    import statsmodels.datasets

    return getattr(statsmodels.datasets, name).load_pandas().data


def verified(data, claim, *options):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        status = main(["verify", str(data), "--claimed", str(claim), "--json", *options])
    return json.loads(out.getvalue()) if status < 2 else {"passed": False, "outcome": "refused"}


def falsified(text):
    """The text with one number changed, for each in turn, and the number's line.

    Only dates, the numbers of notes and gretl's log of reading its file are let be.
    """
    start = max(text.find("? ols"), text.find("? wls"), 0)
    for match in re.finditer(
        r"(?:Date|Time): +\S+(?: \d\d[ :]\w+(?: \d{4})?)?|\[\d\] |" + NUMBER, text
    ):
        if match.start() >= start and match[2]:
            first = match.start(2)
            changed = text[match.start() : first] + str((int(match[2]) + 2) % 9 + 1)
            # A larger bound would still be true.
            new = "0.5" if match[1] else changed + text[first + 1 : match.end()]
            yield (
                text[: match.start()] + new + text[match.end() :],
                new,
                text.count("\n", 0, first) + 1,
            )


def assert_each_number_counts(data, claim, *options):
    """No false number passes unless it is listed, and each that is judged can fail by its name."""
    named, spoiled = set(), scratch() / "falsified.txt"
    for text, number, line in falsified(claim.read_text()):
        spoiled.write_text(text)
        report = verified(data, spoiled, *options)
        if report["passed"]:
            # A call of lm may run over several lines, and is listed under its first.
            listed = [n["number"] for n in report["not_judged"] if 0 <= line - n["line"] <= 2]
            assert any(number.rstrip(".") in own for own in listed), (number, line, text)
        elif report["outcome"] == "failed":
            named |= {f["label"] for f in report["findings"] if f["verdict"] == "inaccurate"}
    findings = verified(data, claim, *options)["findings"]
    judged = {f["label"] for f in findings if f["claimed"] != "nan" and f["as_true"] != "dropped"}
    assert judged - named == set()


def random_model(seed):
    rng, draw = random.Random(seed), np.random.default_rng(seed)
    n = rng.choice([8, 12, 20, 45])
    scale, digits = 10.0 ** rng.randint(-3, 5), rng.choice([2, 4, 17])

    def column(values):
        return [float(f"{x:.{digits}g}") for x in values]

    frame = pd.DataFrame(
        {
            "a": column(draw.normal(rng.choice([0, 5]), 1, n) * 10.0 ** rng.randint(-2, 3)),
            "b": column(draw.uniform(1, 9, n)),
            "g": [*"pqr"] * 2 + rng.choices("pqr", k=n - 6),
            "w": column(draw.uniform(0.5, 3, n)),
        }
    )
    frame["y"] = column(scale * (frame.b + draw.normal(0, rng.choice([0.01, 1, 30]), n)))
    if n > 12 and rng.random() < 0.3:
        frame.loc[n - 1, "a"] = np.nan
    simple = ["a", "a + b", "a * b", "g + a", "log(b) + a", "b + I(b^2)", "a + b - 1", "g - 1"]
    terms = rng.choice(simple + ["g * b", "a + g:b", "sqrt(b) + I(a / b)"] * (n > 12))
    return frame, terms, rng.random() < 0.3, rng.choice(["nonrobust"] * 3 + ["HC0", "HC1", "HC3"])


def false_alarms(seeds):
    """Even seeds go to R, and odd ones to statsmodels."""
    jobs, paths = [], {}
    for seed in seeds:
        (frame, terms, is_weighted, kind), name = random_model(seed), f"random{seed}"
        if seed % 2:
            formula = "y ~ " + re.sub(r"(log|sqrt)", r"np.\1", terms).replace("^", "**")
            model = (
                smf.wls(formula, frame, weights=frame.w) if is_weighted else smf.ols(formula, frame)
            )
            with warnings.catch_warnings(action="ignore"):
                paths[name] = saved(name, frame, model.fit(cov_type=kind).summary())
        else:
            saved(name, frame, "")
            jobs.append((name, "", f"summary(lm(y ~ {terms}, d{', weights = w' * is_weighted}))"))
    return [name for name, pair in (paths | run_r(jobs)).items() if not verified(*pair)["passed"]]


if __name__ == "__main__":
    print("false alarms:", false_alarms(range(int(sys.argv[1]))))
