"""Reads users' data files, as they saved them."""
