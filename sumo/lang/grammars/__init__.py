"""Compiles `grammar` and `constraints` blocks to the stages of `sumo.doc`."""
