"""One model tried on a claim, and what that shows: is the claim about this model at all?"""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from refreg.tables.design import Design
from refreg.tables.roles import ModelOptions
from refreg.tolerances.summary import LIMITS
from refreg.verdicts.fit import BY_TERM
from refreg.verdicts.scale import passes
from refreg.verifying.candidates import Candidate, states_response, states_terms
from refreg.verifying.claims import COUNTED
from refreg.verifying.findings import Finding
from refreg.verifying.report import Verification
from refreg.verifying.statement import Statement, half_unit

# A few short numbers could fit some other model by chance.
_TELLING_DIGITS = 6
_TELLING_NUMBERS = 4
_NUMBERS_PER_SLIP = 5
# Other rows or other weights change a number within its first digits. Bad arithmetic does so only
# where a stable solver already loses half of them.
_SAME_MODEL_DIGITS = 3
_FEW_OWED = 8
_COUNT_THE_ROWS = "df", "f_df", "total_df", "observations"
_FREE_OF_UNITS = "r_squared", "f_value", "t_values", "source_f"
_OF_A_TEST = "coefficients", "standard_errors", "t_values"


@dataclass(frozen=True)
class Trial:
    statement: Statement
    given: ModelOptions
    candidate: Candidate
    design: Design
    report: Verification

    @cached_property
    def _evidence(self) -> list[Finding]:
        """The numbers that tell one model from another."""
        judged = (f for f in self.report.findings if passes(f.verdict) is not None)
        return [f for f in judged if not f.is_bound and f.quantity not in COUNTED]

    def _is_near(self, finding: Finding) -> bool:
        """A program under test may lose more digits than a statistics package would."""
        may_be_rough = finding.owed < _FEW_OWED or not self.statement.is_report
        digits = 1 if may_be_rough and not self.candidate.is_guess else _SAME_MODEL_DIGITS
        return bool(passes(finding.verdict)) or finding.digits >= digits

    @cached_property
    def fits(self) -> bool:
        """Whether the claim is plainly about this model, though some numbers may be wrong."""
        evidence, candidate = self._evidence, self.candidate
        near = list(filter(self._is_near, evidence))
        if candidate.is_guess and candidate.advice and self.report.failures:
            return False  # the advice would not work
        if (candidate.is_guess or candidate.advice) and _digits(near) < _TELLING_DIGITS:
            return False
        coefficients = [f for f in evidence if f.quantity == "coefficients"]
        are_right = all(passes(f.verdict) for f in coefficients)
        if len(near) == len(evidence) or (
            are_right and _digits(coefficients) >= 2 * _TELLING_DIGITS
        ):
            return True
        if not self.statement.is_report and not candidate.is_guess:
            return 2 * len(near) >= len(evidence)
        return 2 * len(near) > len(evidence) and len(near) >= _TELLING_NUMBERS

    @property
    def _knows_weights(self) -> bool:
        weights = self.design.options.weights
        if weights is None:
            return not self.statement.is_weighted
        return weights in (self.statement.weights, self.given.weights)

    def has_only_a_slip(self, first: "Trial") -> bool:
        """Whether so few numbers are wrong that no other model could do better."""
        wrong = len(self.report.failures)
        is_slip = 0 < wrong * _NUMBERS_PER_SLIP <= len(self._evidence)
        return is_slip and (self._knows_weights or wrong < len(first.report.failures))

    def doubt(self) -> str:
        """Why the numbers that fail may yet be right, for a model that was not found."""
        said, given = self.statement, self.given
        has_terms = said.labels or said.sources or said.formula or states_terms(given)
        if said.is_report and not has_terms and not self.fits:
            return "the output names no terms: give --formula, or export the design matrix"
        if said.is_report and (rows := self._other_count_of_rows()):
            own = self.design.rows
            return f"the claim is for a model of {rows:,} rows, where the data have {own:,}"
        if said.unmodelled and not self.fits:
            return f"the model has {said.unmodelled}, which refreg does not build"
        # Any multiple of the weights gives the same coefficients, but other residuals.
        is_one_slip = self.design.options.weights and len(self.report.failures) == 1
        if not self._knows_weights and not is_one_slip:
            return "the fit is weighted, and no column fits as its weights"
        if self._is_stated_in_full() or (self.fits and not self._has_other_columns()):
            return ""
        free = [f for f in self._evidence if f.quantity in _FREE_OF_UNITS]
        if 2 * sum(map(self._is_near, free)) >= len(free) > 0:
            return "only the units or the coding of the variables differ from those of the data"
        return "its numbers fit no model that refreg found in the data"

    def _is_stated_in_full(self) -> bool:
        """By the user. For a plain claim, the defaults count unless the response is a guess."""
        if self.statement.is_report:
            return states_response(self.given) and states_terms(self.given)
        return states_response(self.given) or not self.design.guesses_y

    def _other_count_of_rows(self) -> Decimal | None:
        counts = [f for f in self.report.findings if f.quantity in _COUNT_THE_ROWS]
        if not counts or any(
            f.verdict != "inaccurate" or not f.claimed.is_finite() for f in counts
        ):
            return None
        if len(counts) == 1 and self.fits:
            return None
        return self.design.rows + counts[0].claimed - int(counts[0].true or 0)

    def _has_other_columns(self) -> bool:
        """Whether some terms are far off in all that places them, and yet agree with themselves.

        A slip spoils one number of a row. Another column for the term moves them all.
        """
        rows: dict[tuple[int, ...], list[Finding]] = {}
        for finding in self.report.findings:
            if finding.quantity in BY_TERM and not finding.is_bound:
                rows.setdefault(finding.place, []).append(finding)
        is_any_elsewhere = any(map(self._is_elsewhere, rows.values()))
        return self.statement.is_report and is_any_elsewhere and _is_consistent(self.statement)

    def _is_elsewhere(self, row: list[Finding]) -> bool:
        placing = [finding for finding in row if finding.quantity in ("coefficients", *LIMITS)]
        return bool(placing) and all(
            f.claimed.is_finite() and not self._is_near(f) for f in placing
        )


def _digits(findings: list[Finding]) -> float:
    return sum(finding.digits for finding in findings)


def _is_consistent(statement: Statement) -> bool:
    """Whether each t is its coefficient over its error, judged or not."""
    rows: dict[object, dict[str, Decimal]] = {}
    for said in (*statement.said, *statement.set_aside):
        number = getattr(said.value, "number", said.value)
        if said.quantity in _OF_A_TEST and isinstance(number, Decimal):
            rows.setdefault((said.table, said.key), {})[said.quantity] = number
    tests = ([row[q] for q in _OF_A_TEST] for row in rows.values() if len(row) == len(_OF_A_TEST))
    return all(
        abs(beta - t * error)
        <= 2 * (half_unit(beta) + abs(t) * half_unit(error) + abs(error) * half_unit(t))
        for beta, error, t in tests
    )
