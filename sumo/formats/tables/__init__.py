"""Tables of lexical data: read them, reshape them, and compile them to lexicons."""
