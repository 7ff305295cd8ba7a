"""The conformance suite: case families, their true answers and tolerances, and the file format."""
