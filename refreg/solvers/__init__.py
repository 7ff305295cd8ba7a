"""Runs someone's solver, in this process or another. It knows no true answer."""
