"""From runs to cells, which are the points of a figure and the entries of a table."""
