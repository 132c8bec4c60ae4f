"""Looking strings up in large transducers, whose flag diacritics are obeyed on the way."""
