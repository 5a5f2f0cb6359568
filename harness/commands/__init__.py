"""The implementation and terminal output of each command."""
