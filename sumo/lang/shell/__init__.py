"""The interactive shell: statements, and commands on a current machine."""
