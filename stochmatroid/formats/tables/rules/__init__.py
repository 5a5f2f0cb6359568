"""The rules that assign a role to each column of a table. `roles.py` defines their order."""
