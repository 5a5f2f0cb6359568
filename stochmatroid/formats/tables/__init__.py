"""Readers of edge tables.

Each source produces a `Table`. `roles` identifies its columns, `rows` reads its rows, and
`conversion` builds the instance.
"""
