"""Turns runs into cells, which are the points of a figure and the entries of a table.

The steps are: (1) load the runs, (2) merge those of several folders, (3) filter them,
(4) aggregate repetitions, (5) form comparison groups, and (6) summarise each cell.
`pipeline.py` carries out steps 3 to 6.
"""
