"""The rules that give each column of a table its role. `roles.py` has their order."""
