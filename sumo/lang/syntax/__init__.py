"""From the text of a script to its syntax tree. The grammar is in `sumo.lark`."""
