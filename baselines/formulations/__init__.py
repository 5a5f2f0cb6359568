"""The linear and integer programs used by `milp`, `drs` and `relaxation`."""
