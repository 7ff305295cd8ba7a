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
    stars: Mapping[str, str] = field(default_factory=dict)  # the p-value that each is under
    rewrites: Mapping[str, str] = field(default_factory=dict)  # of the text, before it is read
    terms: Mapping[str, str] = field(default_factory=dict)  # from its names of terms to R's
    response: str = NEVER  # if it names that in a way of its own
    other_models: str = NEVER  # what shows that this is no least-squares fit
    has_level_rows: bool = False  # it prints a factor's name, and under that a row for each level
    rounds_twice: bool = False
    stores_singles: bool = False  # it may round the data to single precision as it reads them


R = Program(
    "R",
    r"Pr\(>\|?[tzF]|\(Intercept\)|^Call:|Residual standard error"
    r"|adj\.r|\bstd\.error\b|\bmeansq\b|A tibble|\d %$",
    Convention(counts_variance=True),
    names_its_errors=r"^Coefficients:",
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
    rewrites={r"^ *0 +1 *\n(?=Intercept|const)": "conf.low conf.high\n"},
    other_models=r"^Model: +(?!OLS|WLS)\S",
)
PLAIN = Program("", ALWAYS, names_its_errors=NEVER)

PROGRAMS = [
    Program(
        "Stata",
        r"Number of obs +=|\b_cons +\|",
        rewrites={r"^.*\(base\) *$": "", r" 0 +\(omitted\)": " NA NA NA NA NA NA"},
        terms={r"\bc\.": "", "#": ":", r"\b(\d+)\.([^\W\d]\w*)": r"\2[\1]"},
        response=r"^(\S+) Coef(?:\.|ficient) ",
        other_models=r"(?:Logistic|Probit|Poisson|Tobit|Median|2SLS\)?|GLS|\(within\)) regression",
        has_level_rows=True,
        stores_singles=True,
    ),
    Program(
        "SAS",
        r"The REG Procedure|Pr > \|t\|",
        Convention(criteria="rss"),
        # Only the last line of a heading is read, and that of the standardized estimates is a twin.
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
        rewrites={r"^Intercept\s+0\s+#N/A.*": "", r"\b65535(\s+)#NUM!": r"NA\1NA"},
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
        r"\bt-ratio\b|P-value\(F\)",
        Convention(logs_of_weights=False),
        stars={"***": "0.01", "**": "0.05", "*": "0.1"},
        other_models=r"^Model \d+: (?!OLS|WLS)",
    ),
    Program(
        "EViews",
        r"t-Statistic\s+Prob\.",
        Convention(logs_of_weights=False, criteria="likelihood per row"),
        terms={"^C$": "intercept", r"\bLOG\(": "log(", r"^(\w+\^\d+)$": r"I(\1)", r"\*": ":"},
        other_models=r"^Method: (?!Least Squares)",
    ),
    Program(
        "PSPP or SPSS",
        r"\(Constant\)|Unstandardized|Std\. Error of the Estimate",
        Convention(criteria="rss"),
        rewrites={r"(\.\d+)[a-d](?:,[a-d])?\b": r"\1"},  # the marks of footnotes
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
