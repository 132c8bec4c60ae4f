"""The Sumo language: parser, checks, compiler, interpreter and built-ins."""
