"""Finds undefined names, type errors and wrong arity without running anything.

It reports only what is certain: where it cannot tell a type, it takes the type to be `any`.
"""

from sumo.lang.checker.statement_flow import check_script

__all__ = ["check_script"]
