"""From a true solution to what a stable solver may get: balls, bounds, the backward error."""
