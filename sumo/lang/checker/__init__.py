"""Finds undefined names, type errors and calls with the wrong number of arguments.

It runs nothing, and reports only what is certain: a type that it cannot tell counts as `any`.
What is legal but suspicious is left to `sumo.lang.traps`.
"""

from sumo.lang.checker.statement_flow import check_script

__all__ = ["check_script"]
