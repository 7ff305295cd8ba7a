"""From an answer and its bounds to a verdict and a count of digits. Nothing else decides one."""
