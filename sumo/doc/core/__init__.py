"""The data model: interned items, weighted item graphs, and the paths through them."""
