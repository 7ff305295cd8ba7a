"""The second route to every answer: exact integer cross-products and fraction-free elimination.

It shares no numerical code with `refreg.linalg`, which is why their agreement means something.
"""
