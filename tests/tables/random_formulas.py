"""Draws formulas from the whole grammar of docs/files.md, and asks R's lm about each.

`python -m tests.tables.random_formulas 2000` counts how that many come out.
"""

import json
import math
import random
import subprocess
import sys
from collections import Counter
from typing import NamedTuple

from refreg import InputError
from refreg.cli.fit import check_rounding
from refreg.rational.sums import fit_sums
from refreg.tables.design import Design
from refreg.tables.opening import FileOptions, open_tables
from refreg.tables.roles import ModelOptions
from tests.support import need_r, scratch

ROWS = 90
R_SCRIPT = """
job <- jsonlite::fromJSON(file("stdin"))
d <- read.csv(job$data, check.names = FALSE, colClasses = c(day = "Date"))
one <- function(text) tryCatch({
    m <- suppressWarnings(lm(as.formula(text), d))
    list(rank = m$rank, rss = sum(resid(m)^2), rows = nobs(m), terms = I(c(names(coef(m)), "")))
}, error = function(e) list(error = conditionMessage(e)))
cat(jsonlite::toJSON(lapply(job$formulas, one), auto_unbox = TRUE, digits = NA))
"""


class Spelling(NamedTuple):
    """Of one variable: as given to refreg, as R prints it, and as refreg should name it."""

    given: str
    in_r: str
    name: str


def spelling(given, in_r=None, name=None):
    return Spelling(given, in_r or given, name or given)


def factor(given, name, in_r=None):
    return Spelling(given, in_r or given, f"{name}=")


PLAIN = [
    *map(spelling, ["a", "b", "c"]),
    spelling("`my col`", name="my col"),
    factor("g", "g"),
    factor("h", "h"),
]
OTHERS = [
    spelling("k"),
    spelling("day"),
    spelling("Q('my col')", "`my col`", "my col"),
    spelling("my.col", "`my col`", "my col"),
    factor("factor(k)", "k"),
    factor("as.factor(k)", "k"),
    factor("C(k)", "k", "factor(k)"),
    factor("relevel(factor(k), ref = 2)", "k"),
    factor("relevel(factor(k), 3)", "k"),
    factor('relevel(factor(k), ref = "5")', "k"),
    factor('C(h, Treatment("v"))', "h", 'C(factor(h), contr.treatment(c("u", "v"), 2))'),
    factor("I(a > 2)", "I(a > 2)"),
    factor("I(b <= c)", "I(b <= c)"),
    factor("I(k != 2)", "I(k != 2)"),
    factor("I(k > 9)", "I(k > 9)"),
    factor('I(g == "q")', "I(g == 'q')"),
    *map(spelling, ["I(a^2)", "I(a * b - 1)", "I(-c^2 + b)", "I(b * 2)", "abs(a - 2)"]),
    spelling("I(b**3 / 4)", "I(b^3/4)", "I(b^3 / 4)"),
    spelling("np.square(c)", "I(c^2)", "square(c)"),
    spelling("np.power(c, 3)", "I(c^3)", "power(c, 3)"),
    spelling("poly(b, 2, raw = TRUE)", name="poly(b, 2, raw=True)"),
    *map(spelling, ["log(a)", "log2(b)", "log10(c)", "log1p(b)", "exp(-a)", "sqrt(b)"]),
    *map(spelling, ["sin(a)", "cos(b)", "I(c^0.5)", "I(a^(-1))", "poly(a, 2)", "scale(c)"]),
    spelling("tan(c/4)", name="tan(c / 4)"),
    spelling("I(a/b)", name="I(a / b)"),
    spelling("np.log(c)", "log(c)", "log(c)"),
    spelling("center(b)", "scale(b, scale = FALSE)"),
    spelling("standardize(a)", "scale(a)"),
]
RESPONSES = "y", "y", "y", "log(y)", "I(y - a)", "y / 2"


def table():
    rng, lines = random.Random(0), ["a,b,c,my col,g,h,k,day,y"]
    for i in range(ROWS):
        numbers = [f"{rng.uniform(0.5, 4):.3f}" for _ in range(5)]
        if i in (5, 40):
            numbers[3] = "NA"
        levels = [rng.choice("pqr"), rng.choice("uv"), rng.choice("125")]
        day = f"{rng.randint(1960, 1980)}-{rng.randint(1, 12):02}-{rng.randint(1, 28):02}"
        lines.append(",".join([*numbers[:4], *levels, day, numbers[4]]))
    (path := scratch() / "formulas.csv").write_text("\n".join(lines) + "\n")
    return path


def draw(seed):
    """The formula for refreg, the same for R, and the variables in it."""
    rng = random.Random(seed)
    variables = [*rng.sample(PLAIN, 3), *rng.sample(OTHERS, 2)]

    def tokens(depth):
        chance = rng.random()
        if not depth or chance < 0.1:
            return [rng.choice(variables) if rng.random() < 0.95 else "."]
        if chance < 0.2:
            return ["(", *tokens(depth - 1), ")", rng.choice(["^", "**"]), rng.choice("223")]
        if chance < 0.35:
            constant = rng.choice(["- 1", "+ 0", "+ 1", "- 0", "+ -1"])
            start = rng.choice(["0 +", "-1 +", "1 +"])
            inner = [*tokens(depth - 1), constant] if chance < 0.3 else [start, *tokens(depth - 1)]
            return ["(", *inner, ")"] if rng.random() < 0.6 else inner
        sign = rng.choice(["+", "+", "+", "-", ":", "*", "/", "%in%"])
        inner = [*tokens(depth - 1), sign, *tokens(depth - 1)]
        return ["(", *inner, ")"] if rng.random() < 0.4 else inner

    drawn = [rng.choice(RESPONSES), "~", *tokens(rng.choice([2, 2, 3]))]
    given, in_r = (" ".join(getattr(t, side, t) for t in drawn) for side in ("given", "in_r"))
    return given, in_r, variables


def _as_refreg_names_it(column, variables):
    def piece(text):
        own = max((v for v in variables if text.startswith(v.in_r)), key=lambda v: len(v.in_r))
        return own.name + text.removeprefix(own.in_r)

    return "intercept" if column == "(Intercept)" else ":".join(map(piece, column.split(":")))


def _outcome(tables, formula, variables, by_r):
    """By the steps of `refreg fit`, less the printing, which would take most of the time."""
    try:
        design = Design(tables, ModelOptions(formula=formula, drop_missing=True))
        fit = fit_sums(design.sums(), 15)
        check_rounding(fit, design.rounded_terms)
    except InputError as error:
        return "refused", str(error)
    if "error" in by_r:
        return "differs", by_r["error"]
    known = [*variables, *PLAIN, *OTHERS[:2]]
    terms = [_as_refreg_names_it(column, known) for column in by_r["terms"][:-1]]
    found = [name.replace("^-1", "^(-1)") for name in fit.names]
    is_same = (found, fit.rank, fit.observations) == (terms, by_r["rank"], by_r["rows"])
    if is_same and math.isclose(fit.rss, by_r["rss"], rel_tol=1e-7, abs_tol=1e-12):
        return "same", ""
    return "differs", (fit.rank, float(fit.rss), by_r, found)


def outcomes(seeds):
    """For each seed: same, refused or differs; the formula; and why."""
    need_r()
    data, drawn = table(), list(map(draw, seeds))
    job = json.dumps({"data": str(data), "formulas": [in_r for _, in_r, _ in drawn]})
    answers = json.loads(subprocess.check_output(["Rscript", "-e", R_SCRIPT], input=job, text=True))
    with open_tables([str(data)], FileOptions()) as tables:
        return [
            (kind, formula, why)
            for (formula, _, variables), by_r in zip(drawn, answers, strict=True)
            for kind, why in [_outcome(tables, formula, variables, by_r)]
        ]


if __name__ == "__main__":
    found = outcomes(range(int(sys.argv[1])))
    print(*(outcome for outcome in found if outcome[0] != "same"), sep="\n")
    print(Counter(kind for kind, _, _ in found))
