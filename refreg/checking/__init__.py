"""The suite against a solver, and the reports of it."""
