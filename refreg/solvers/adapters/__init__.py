"""Adapters for known libraries. Each calls its library as the library's own manual would.

An adapter adds no accuracy and no checks: whatever is graded is the library's doing. What a library
does not offer raises NotImplementedError.
"""
