"""refreg in a browser: a static site that runs this same package under Pyodide."""
