"""From runs to cells, which are the points of a figure and the entries of a table.

There is one way, and `pipeline.py` follows it: `loading`, `joining`, `choosing`, `repeats`,
`grouping` and `summarising`.
"""
