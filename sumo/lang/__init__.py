"""The Sumo language: parser, checker, interpreter and built-ins."""

from sumo.lang.program import Program, compile_script, regex

__all__ = ["Program", "compile_script", "regex"]
