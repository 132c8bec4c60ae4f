"""Writers: from an analysed chunk to text, CoNLL-U, JSON and the other output formats."""
