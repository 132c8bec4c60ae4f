"""Items, item graphs, levels and relations, and the steps that build and filter them."""
