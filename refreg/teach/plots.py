"""Pictures, by matplotlib: the extra `plot`. Each function returns a Figure, and shows nothing."""

import io
import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import cycle
from operator import mul
from typing import Any

from refreg.arithmetic import Columns, Precision, arithmetic_for
from refreg.arithmetic.decimals import context, show, to_decimal
from refreg.arithmetic.inputs import working_columns
from refreg.display import plain, quoted
from refreg.errors import InputError, NumericalError
from refreg.linalg import qr, solve_triangular
from refreg.linalg.jacobi import jacobi_svd
from refreg.regression.data import read_data
from refreg.regression.results import Fit
from refreg.regression.selection_results import Selection
from refreg.solvers.classic import Classic
from refreg.solvers.known import solver_name
from refreg.suite.families.draw import Draw, Rows, spectrum
from refreg.teach.sketches import EXAMPLES
from refreg.tolerances.fit import EXCESS
from refreg.tolerances.formats import Format, format_named
from refreg.tolerances.problem import Problem
from refreg.verdicts.derived import canonical
from refreg.verifying.run import verify

__all__ = [
    "accuracy",
    "convergence",
    "diagnostics",
    "ellipse",
    "geometry",
    "orthogonality",
    "selection",
]

Figure = Any
USUAL_SOLVERS = ("householder", "normal", "cgs", "mgs")
_GUIDE = {"color": "0.35", "linestyle": "--", "linewidth": 1}


@cache
def _figure_type() -> Any:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise InputError(
            "pictures need matplotlib, refreg's extra `plot`: pip install matplotlib"
        ) from None

    def as_png(figure: Any) -> bytes:  # so that Jupyter shows it without pyplot
        figure.savefig(picture := io.BytesIO(), format="png")
        return picture.getvalue()

    return type("Figure", (Figure,), {"_repr_png_": as_png})


def _canvas(*panels: tuple[str, str, str]) -> tuple[Figure, Any]:
    """A figure with one set of axes for each title, x label and y label."""
    figure = _figure_type()(figsize=(4 + 3 * len(panels), 4.2), dpi=110, layout="constrained")
    axes = figure.subplots(1, len(panels), squeeze=False)[0]
    for panel, (title, x_label, y_label) in zip(axes, panels):
        panel.set(title=title, xlabel=x_label, ylabel=y_label)
        panel.grid(color="0.92")
        panel.set_axisbelow(True)
        panel.spines[["top", "right"]].set_visible(False)
    return figure, axes


def _literal(text: object) -> str:
    """A dollar sign would start mathematics, and a leading underscore would hide a legend entry."""
    escaped = plain(text).replace("$", r"\$")
    return " " + escaped if escaped.startswith("_") else escaped


def _ladder(number_format: Format) -> Iterator[tuple[float, Rows, list[float]]]:
    """Consistent 16 by 5 problems of rising condition number."""
    for k in range(1, number_format.bits - 5, number_format.pick(2, 1)):
        draw = Draw("ladder")
        a = draw.with_singular_values(16, spectrum("graded", 5, k))[0]
        slopes = draw.slopes(5)
        yield (
            2.0**k,
            number_format.rounded(a),
            number_format.rounded([sum(map(mul, row, slopes)) for row in a]),
        )


def accuracy(
    solvers: Sequence[Any] | Mapping[str, Any] = USUAL_SOLVERS, format: str = "binary64"
) -> Figure:
    """Correct digits against the condition number. `solvers` may map labels to solvers."""
    problems = list(_ladder(format_named(format)))
    figure, (axes,) = _canvas(
        (
            f"Correct digits of the coefficients, {format}",
            "condition number",
            "fewest correct digits",
        )
    )

    def fewest(solver: Any, measure: str) -> list[float]:
        """NaN, which is drawn as a gap, where the solver gave no answer."""
        reports = (
            verify(a, b, intercept=False, solver=solver, format=format) for _, a, b in problems
        )
        return [
            min(
                (getattr(f, measure) for f in r.findings if f.quantity == "coefficients"),
                default=float("nan"),
            )
            for r in reports
        ]

    conditions = [condition for condition, _, _ in problems]
    solvers = [solvers] if isinstance(solvers, str) or callable(solvers) else solvers
    labelled = (
        solvers.items() if isinstance(solvers, Mapping) else [(solver_name(s), s) for s in solvers]
    )
    for (label, solver), marker in zip(labelled, cycle("os^vDP")):
        axes.semilogx(
            conditions,
            fewest(solver, "digits"),
            marker=marker,
            markersize=4,
            linewidth=1,
            label=_literal(label),
        )
    axes.semilogx(
        conditions, fewest("householder", "owed"), label="owed to a stable solver", **_GUIDE
    )
    axes.legend(frameon=False)
    return figure


def ellipse(format: str = "binary64") -> Figure:
    """The stable answers to a straight-line fit, inside the box of its two tolerances."""
    number_format = format_named(format)
    x, y = [[1, 6 + k] for k in range(6)], [13, 15, 18, 19, 22, 23]
    problem = Problem(lambda: [read_data(x, y, intercept=False)], number_format)
    width, height = (float(problem.bound("coefficients", (j,)).tolerance or 0) for j in range(2))
    radius = float(problem.bound(EXCESS).tolerance or 0)
    # With A = QR, an error δ is stable if ‖Rδ‖ is at most the radius: a circle, seen through R.
    r = qr(x).r
    turns = [k * math.tau / 360 for k in range(361)]
    rim = [solve_triangular(r, [radius * math.cos(t), radius * math.sin(t)]) for t in turns]
    figure, (axes,) = _canvas(
        (
            "Each coefficient alone, and both together",
            "error of the intercept, over its tolerance",
            "error of the slope, over its tolerance",
        )
    )
    axes.plot([-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1], label="the box of tolerances", **_GUIDE)
    axes.fill([a / width for a, _ in rim], [b / height for _, b in rim], label="stable answers")
    axes.plot([0.7], [0.7], "x", color="tab:red", label="in the box, but a bad fit")
    axes.set(xlim=(-1.15, 1.15), ylim=(-1.15, 1.15), aspect="equal")
    axes.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def geometry(step: str) -> Figure:
    """A "projection", a "reflection", a "rotation", or Jacobi's rotation of a "pair"."""
    if step not in EXAMPLES:
        raise InputError(f"the step must be one of {', '.join(EXAMPLES)}, not {quoted(step)}")
    sketch = EXAMPLES[step]
    figure, (axes,) = _canvas(("", "", ""))
    colours = {"before": "tab:blue", "after": "tab:red", "guide": "0.35"}
    for start, end, label, role in sketch.strokes:
        style = {"arrowstyle": "-", "linestyle": "--"} if role == "guide" else {"arrowstyle": "-|>"}
        arrow = {**style, "color": colours[role], "shrinkA": 0, "shrinkB": 0, "linewidth": 1.5}
        axes.annotate("", end, start, arrowprops=arrow)
        offset = 5, -14 if role == "after" and not end[1] else 6
        axes.annotate(label, end, offset, textcoords="offset points", color=colours[role])
        axes.update_datalim([start, end])
    axes.set(aspect="equal")
    axes.margins(0.2)
    axes.autoscale_view()
    return figure


def orthogonality(format: str = "binary64") -> Figure:
    """How far Q is from orthogonal, against the condition number."""
    number_format = format_named(format)
    problems, precision = list(_ladder(number_format)), number_format.precision
    figure, (axes,) = _canvas(
        (f"Loss of orthogonality, {format}", "condition number", "largest entry of |QᵀQ − I|")
    )
    methods: dict[str, Any] = {
        "Householder": Classic("householder", precision),
        "modified Gram-Schmidt": Classic("mgs", precision),
        "classical Gram-Schmidt": Classic("cgs", precision),
    }
    for (label, method), marker in zip(methods.items(), "os^"):
        losses = [
            float(canonical("qr", {"a": a}, {"q": method.qr(a, False)["q"]})["orthogonality"])
            for _, a, _ in problems
        ]
        axes.loglog(
            [condition for condition, _, _ in problems],
            losses,
            marker=marker,
            markersize=4,
            linewidth=1,
            label=label,
        )
    axes.legend(frameon=False)
    return figure


def convergence(a: Any = None, precision: Precision = "double") -> Figure:
    """The largest cosine between two columns in each sweep of the Jacobi SVD of `a`."""
    arithmetic, cosines = arithmetic_for(precision), []

    def record(event: str, matrix: Columns, **details: Any) -> None:
        if event == "sweep":
            cosines.append(details["largest"])

    def logarithm(x: Any) -> float:  # a float could not hold the cosine itself at 1,000 digits
        return float(context(8).log10(to_decimal(x or arithmetic.unit_roundoff, 8)))

    columns = working_columns(
        Draw("convergence").matrix(30, 12) if a is None else a, "a", arithmetic
    )
    jacobi_svd(columns, arithmetic, record)
    figure, (axes,) = _canvas(
        (f"Jacobi's convergence, in {arithmetic.name}", "sweep", "log₁₀ of the largest cosine")
    )
    axes.plot(range(1, len(cosines) + 1), list(map(logarithm, cosines)), marker="o")
    axes.axhline(logarithm(arithmetic.unit_roundoff), label="unit roundoff", **_GUIDE)
    axes.locator_params(axis="x", integer=True)
    axes.legend(frameon=False, loc="center left")
    return figure


def selection(path: Selection) -> Figure:
    """The residual sum of squares after each step, with each step's F."""
    figure, (axes,) = _canvas(("The selection path", "", "residual sum of squares"))
    steps = [*path.steps, *filter(None, [path.rejected])]
    rss, taken = [float(path.initial_rss), *(float(step.rss) for step in steps)], len(path.steps)
    axes.plot(rss[: taken + 1], marker="o")
    if path.rejected:
        axes.plot(
            [taken, taken + 1],
            rss[taken:],
            marker="o",
            markevery=[1],
            fillstyle="none",
            label="not taken",
            **_GUIDE,
        )
        axes.legend(frameon=False)
    for k, step in enumerate(steps if len(steps) <= 10 else (), 1):
        axes.annotate(
            f"F = {show(step.f_value, 3)}",
            (k, rss[k]),
            (4, 7),
            textcoords="offset points",
            fontsize=9,
        )
    labels = [
        "start",
        *(
            f"{'+' if step.action == 'add' else '−'} {_literal(step.variable[:24])}"
            for step in steps
        ),
    ]
    axes.set_xticks(range(len(rss)), labels, rotation=90 * (len(steps) > 6))
    axes.margins(x=0.12, y=0.12)
    if min(rss) > 0 and max(rss) > 50 * min(rss):
        axes.set_yscale("log")
    return figure


def diagnostics(fit: Fit) -> Figure:
    """Residuals against fitted values, and standardized residuals against leverages."""
    if fit.standardized_residuals is None:
        raise NumericalError("the fit has no degrees of freedom, so its residuals say nothing")
    figure, (left, right) = _canvas(
        ("Residuals", "fitted value", "weighted residual"),
        ("Influence", "leverage", "standardized residual"),
    )
    left.scatter(list(map(float, fit.fitted)), list(map(float, fit.weighted_residuals)), s=16)
    rows = [i for i, r in enumerate(fit.standardized_residuals) if r is not None]
    points = {i: (float(fit.leverages[i]), float(fit.standardized_residuals[i])) for i in rows}
    right.scatter([h for h, _ in points.values()], [r for _, r in points.values()], s=16)
    right.axvline(
        2 * fit.rank / fit.observations,
        label="twice the mean leverage",
        color="tab:red",
        linestyle=":",
    )
    distances = fit.cooks_distance or ()
    for i in sorted(rows, key=lambda i: -(distances[i] or 0))[:3]:
        right.annotate(f"row {i}", points[i], (5, 4), textcoords="offset points", fontsize=9)
    right.margins(0.15)
    for axes in left, right:
        axes.axhline(0, **_GUIDE)
    figure.legend(frameon=False, loc="outside lower right")
    return figure
