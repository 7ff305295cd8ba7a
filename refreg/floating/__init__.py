"""The floating-point route: the textbook algorithms, and one rule for when they need more digits.

To follow a fit, read `fitting.py`, `factors.py`, `solution.py`, `estimator.py` and `rule.py`.
"""
