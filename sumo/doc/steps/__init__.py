"""The steps other than identification grammars: negative rules, models and the like."""
