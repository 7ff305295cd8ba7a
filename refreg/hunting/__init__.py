"""Searches for an input that breaks a solver, and shrinks it."""
