"""A report as one HTML file that needs nothing else: no script, no font, no image."""

import html
from collections.abc import Sequence

from refreg.checking.report import Report
from refreg.checking.results import Result
from refreg.display import Heading, Table, plain, render
from refreg.tolerances.formats import ALL_FORMATS
from refreg.verdicts.digits import most_digits, show_digits

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 62rem;
  margin: 2rem auto; padding: 0 1rem; color: #1c1c1c }
table { border-collapse: collapse; margin: .6rem 0 1.2rem; font-variant-numeric: tabular-nums }
th, td { padding: .15rem .7rem; border-bottom: 1px solid #e3e3e3;
  vertical-align: top; overflow-wrap: break-word }
mark { background: #fbd9d3; color: #8c1d0b; font-weight: 600;
  padding: 0 .4rem; border-radius: .2rem }
summary { cursor: pointer } svg { max-width: 100%; font-size: 12px }
.passed, .failed { padding: .6rem 1rem; border-radius: .3rem; font-weight: 600 }
.passed { background: #dff2e3 } .failed { background: #fbd9d3 }
"""
_PLOT, _MARGIN = 380, 45


def _chart(results: Sequence[Result], most: float) -> str:
    """Digits got against digits owed. A stable solver stays on or above the diagonal."""

    def x(digits: float) -> str:
        return f"{_MARGIN + digits / most * _PLOT * 1.5:.1f}"

    def y(digits: float) -> str:
        return f"{10 + (1 - digits / most) * _PLOT:.1f}"

    shapes = [
        f'<path d="M{x(0)},{y(most)}V{y(0)}H{x(most)}M{x(0)},{y(0)}L{x(most)},{y(most)}" '
        'fill="none" stroke="#777"/>'
    ]
    for tick in range(0, int(most) + 1, 2):
        shapes.append(f'<text x="{x(tick)}" y="{_PLOT + 26}" text-anchor="middle">{tick}</text>')
        shapes.append(
            f'<text x="{_MARGIN - 8}" y="{y(tick)}" dy="4" text-anchor="end">{tick}</text>'
        )
    shapes.append(
        f'<text x="{x(most / 2)}" y="{_PLOT + 44}" text-anchor="middle">digits that a stable '
        "solver is owed</text>"
    )
    shapes.append(
        f'<text transform="translate(12,{y(most / 2)}) rotate(-90)" text-anchor="middle">correct '
        "digits</text>"
    )
    for result in sorted(results, key=lambda result: not result.passed):
        if result.digits is not None and result.owed is not None:
            paint = (
                'r="2.5" fill="#2b6cb0" opacity=".55"'
                if result.passed
                else 'r="4" fill="none" stroke="#c0301a" stroke-width="1.5"'
            )
            shapes.append(
                f'<circle cx="{x(result.owed)}" cy="{y(result.digits)}" '
                f"{paint}><title>{html.escape(result.id)}</title></circle>"
            )
    width, height = _MARGIN + _PLOT * 3 // 2 + 15, _PLOT + 52
    return (
        f'<svg role="img" aria-label="Correct digits against digits owed" width="{width}" '
        f'viewBox="0 0 {width} {height}">{"".join(shapes)}</svg>'
    )


def html_page(report: Report) -> str:
    title = html.escape(plain(f"refreg check {report.solver}"))
    outcome = "passed" if report.passed else "failed"
    caption = (
        "Each mark is a case, placed by its main output: a dot passed and a ring failed. A stable "
        "solver stays on or above the diagonal. A ring above it failed on another output."
    )
    parts = [
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8"><meta name="viewport" '
        'content="width=device-width">'
        f"<title>{title}</title><style>{_STYLE}</style></head><body><h1>{title}</h1>",
        f'<p class="{outcome}">{html.escape(plain(report.headline()))}</p>',
        render(
            [
                f"Format {report.format}{', strict' if report.strict else ''}.",
                *report.complaints,
                Heading("Digits"),
                caption,
            ],
            "html",
        ),
        _chart(report.results, most_digits(ALL_FORMATS[report.format].bits)),
        render([Heading("Families"), report.family_table()], "html"),
    ]
    if report.failures:
        parts.append(
            render(
                [
                    Heading("Failures, the worst first"),
                    *map(report.failure_table, report.failures[:50]),
                ],
                "html",
            )
        )
    parts.append(render([Heading("Every case")], "html"))
    for family, results in report.families.items():
        rows = [
            [r.id, r.verdict, show_digits(r.digits), show_digits(r.owed), r.detail] for r in results
        ]
        table = render(
            [Table(["case", "verdict", "digits", "owed", "detail"], rows, (0, 1, 4))], "html"
        )
        parts.append(f"<details><summary>{html.escape(plain(family))}</summary>{table}</details>")
    return "\n".join([*parts, "</body></html>\n"])
