"""Fit, simple regression, updating, selection and inference, and the records of their results."""
