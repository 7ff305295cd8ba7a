"""The programs whose output is read, each with its habits. The first that fits a text is taken."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from refreg.tolerances.summary import Convention

ALWAYS, NEVER = "", "(?!)"


@dataclass(frozen=True)
class Program:
    """All its strings but the name are regular expressions."""

    name: str
    signature: str  # what no program further down the list prints
    convention: Convention = field(default_factory=Convention)
    # If this stands above a table, its standard errors are classical unless the text says no.
    names_its_errors: str = ALWAYS
    robust: Mapping[str, str] = field(default_factory=dict)  # from how it says so to the kind
    prompt: str = NEVER  # before a command that it echoes
    shows_the_fit: str = ALWAYS  # what the other commands print is not judged
    furniture: str = NEVER  # text with digits that claims nothing
    stars: Mapping[str, str] = field(default_factory=dict)  # the p-value that each is under
    rewrites: Mapping[str, str] = field(default_factory=dict)  # of the text, before it is read
    terms: Mapping[str, str] = field(default_factory=dict)  # from its names of terms to R's
    response: str = NEVER  # if it names that in a way of its own
    other_models: str = NEVER  # what shows that this is no least-squares fit
    has_level_rows: bool = False  # it prints a factor's name, and under that a row for each level
    centres_without_intercept: str = NEVER  # with this, its R² is then of a kind of its own
    divides_by_rows: str = NEVER  # with this, its variance is rss/n, which is not judged
    has_classical_f: bool = False  # even beside robust errors
    scales_weights: bool = False  # so that their mean is 1
    rounds_twice: bool = False
    stores_singles: bool = False  # it may round the data to single precision as it reads them


R = Program(
    "R",
    r"Pr\(>\|?[tzF]|\(Intercept\)|^Call:|Residual standard error"
    r"|adj\.r|\bstd\.error\b|\bmeansq\b|A tibble|\d %$",
    Convention(counts_variance=True),
    names_its_errors=r"^Coefficients:",
    prompt=r"> ?",
    shows_the_fit=r"(?:(?:[\w.]+::)?(?:summary|print|round|signif|anova|confint|coef\w*|tidy|glance"
    r"|lm|aov|logLik)(?:\.\w+)?\(|[\w.]+(?:\$coef\w*)?$|[\w.]+ *(?:<-|=|%>%|\|>)|\()[^[]*$",
    furniture=r"^# (?:A tibble|… with|ℹ|i |\.\.\. with|  ).*",
    stars={"***": "0.001", "**": "0.01", "*": "0.05", ".": "0.1"},
    rewrites={r"(\.\d+e[-+]?| -?\de[-+]?) +(?=\d)": r"\1"},  # a tibble aligns its exponents
    response=r"^Response: (.+)",
    other_models=r"^Call:\s*+(?!(?:stats::)?(?:lm|aov)\()|^\(Dispersion|^Response \S+ :",
    rounds_twice=True,
)
STATSMODELS = Program(
    "statsmodels",
    r"Df Residuals|\[0\.\d+\s+0\.\d+\]|\[T\.|\bnp\.|\bsum_sq\b|^\"?Intercept\b|\"Intercept\"",
    Convention(centred=True),
    names_its_errors=r"Dep(?:\.|endent) Variable",
    robust={r"(?:Covariance Type: |robust \()(?i:HC)([0-3])\b": r"HC\1"},
    rewrites={r"^ *0 +1 *\n(?=Intercept|const)": "conf.low conf.high\n"},
    other_models=r"^Model: +(?!OLS|WLS)\S",
)
PLAIN = Program("", ALWAYS, names_its_errors=NEVER)

PROGRAMS = [
    Program(
        "Stata",
        r"Number of obs +=|\b_cons +\|",
        robust={r"^Robust (HC[23])$": r"\1", r"^Robust$": "HC1"},
        prompt=r"\. ",
        shows_the_fit=r"reg|estat ic",
        furniture=r"^\S+ \| +0 +\(base\)$",
        rewrites={r" 0 +\(omitted\)": " NA NA NA NA NA NA"},
        terms={r"\bc\.": "", "#": ":", r"\b(\d+)\.([^\W\d]\w*)": r"\2[\1]"},
        response=r"^(\S+) Coef(?:\.|ficient) ",
        other_models=r"(?:Logistic|Probit|Poisson|Tobit|Median|2SLS\)?|GLS|\(within\)) regression",
        has_level_rows=True,
        scales_weights=True,
        stores_singles=True,
    ),
    Program(
        "SAS",
        r"The REG Procedure|Pr > \|t\|",
        Convention(criteria="rss"),
        # Only the last line of a heading is read, and the standardized estimates have the same.
        rewrites={r"(Pr > \|t\|.*) Estimate": r"\1 Beta"},
    ),
    Program(
        "MATLAB",
        r"Linear regression model|\btStat\b",
        response=r"^(\S+) ~ ",
        other_models=r"robust fit|Generalized linear|mixed-effects",
    ),
    Program(
        "Excel",
        r"Regression Statistics|\bt Stat\b",
        furniture=r"^Intercept\s+0(?:[\t ]+#N/A)+[\t ]*$",
        rewrites={r"\b65535(\s+)#NUM!": r"NA\1NA"},
        terms={r"^X Variable (\d+)$": r"x\1"},
    ),
    Program(
        "GLM.jl",
        r"Coef\. +Std\. Error +t\b",
        terms={r"^(\w+) \^ (\d+)$": r"I(\1^\2)", " & ": ":", r"(\w): ([^:]+)": r"\1[\2]"},
        response=r"^(?::\()?(\S+?)\)? ~ ",
    ),
    Program(
        "gretl",
        r"\bt-ratio\b|P-value\(F\)|^Model \d+: [OW]LS, using",
        Convention(logs_of_weights=False),
        robust={r"^Heteroskedasticity-robust.* variant (HC[0-3])$": r"\1"},
        prompt=r"\? ",
        shows_the_fit=r"[ow]ls|\w+ <- [ow]ls",
        furniture=r"^gretl version.*|^Current session:.*|^\? open .*(?:\n(?!\? ).*)*",
        centres_without_intercept=r"WLS, using",
        divides_by_rows=r"^R-squared .*\nChi-square\(",
        stars={"***": "0.01", "**": "0.05", "*": "0.1"},
        other_models=r"^Model \d+: (?!OLS|WLS)",
    ),
    Program(
        "EViews",
        r"t-Statistic\s+Prob\.",
        Convention(logs_of_weights=False, criteria="likelihood per row"),
        robust={r"^(?:Huber-)?White\b(?!.*HC[023]).* heteroskedasticity": "HC1"},
        centres_without_intercept=ALWAYS,
        has_classical_f=True,
        terms={"^C$": "intercept", r"\bLOG\(": "log(", r"^(\w+\^\d+)$": r"I(\1)", r"\*": ":"},
        other_models=r"^Method: (?!Least Squares)",
    ),
    Program(
        "PSPP or SPSS",
        r"\(Constant\)|Unstandardized|Std\. Error of the Estimate",
        Convention(criteria="rss"),
        rewrites={
            r"([.,]\d+)[a-d](?:,[a-d])?\b": r"\1",  # the marks of footnotes
            r"t Sig\.\nB Std\. Error Beta$": r"\g<0> t Sig.",  # where its tabs were lost
        },
        response=r"^(?:Table: )?(?:Coefficients|ANOVA|Model Summary) \((.+)\)$",
    ),
    Program(
        "Minitab",
        r"\bSE Coef\b",
        Convention(counts_variance=True),
        rewrites={r"\( *(-?[\d.]+), *(-?[\d.]+)\)": r"\1 \2"},  # confidence limits
        terms={r"\*": ":"},
        response=r"Regression Analysis: (.+) versus",
        has_level_rows=True,
    ),
    R,
    STATSMODELS,
    PLAIN,
]


def program_of(text: str) -> Program:
    return next(p for p in PROGRAMS if re.search(p.signature, text, re.MULTILINE))


def program_named(name: str) -> Program:
    return next(program for program in PROGRAMS if program.name == name)


def rewritten(text: str, rewrites: Mapping[str, str]) -> str:
    for pattern, replacement in rewrites.items():
        text = re.sub(pattern, replacement, text, flags=re.MULTILINE)
    return text
