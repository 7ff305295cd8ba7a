"""How many digits the work on tolerances and verdicts is done in.

That work is in the decimal module's arithmetic, which gives the same digits on every machine. Its
operators round to the context of the thread, which a user may have set to anything. So the code
that starts such work opens `with working_digits(...)`, and what it calls inherits those digits.
"""

import decimal
from contextlib import AbstractContextManager

from refreg.arithmetic.decimals import context

# For a tolerance. It is rounded up to two digits in the end, so these are plenty.
BOUND_DIGITS = 30

# For comparing an answer with the truth: a claim is measured to at most 100 digits. The backward
# error is found in these too. No pivot that matters to it is under 10⁻⁶⁰ of its diagonal entry.
TRUE_DIGITS = 110


def working_digits(digits: int) -> AbstractContextManager[decimal.Context]:
    return decimal.localcontext(context(digits))
