"""The one reader of printed output. What differs between programs is data, in two tables."""
