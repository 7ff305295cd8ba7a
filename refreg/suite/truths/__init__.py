"""The true answer to each operation, by the exact route, with the balls for its tolerances."""
