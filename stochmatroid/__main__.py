"""Entry point for `python -m stochmatroid`."""

from importlib import import_module

# Imported by name, so that the library has no static dependency on the harness.
import_module("stochmatroid_launcher").main()
