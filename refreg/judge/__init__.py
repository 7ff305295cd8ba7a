"""Runs an implementation, grades it and reports."""
