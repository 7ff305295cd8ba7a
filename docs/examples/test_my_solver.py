import pytest
from my_solver import solve

import refreg


@pytest.mark.parametrize("case", refreg.cases(only="fit/*", skip="fit/rank/*"), ids=str)
def test_vector(case):
    refreg.assert_case(solve, case)
