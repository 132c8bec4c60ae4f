"""Compiles a grammar to a weighted transducer, with the calculus of `sumo.wfst`."""
