"""Compiles `grammar` and `constraints` blocks to the steps of `sumo.doc`."""
