"""Readers of GraphML, GML and node-link JSON.

They replace the readers of networkx, which silently drop parts of some files.
"""
