"""Built-in functions and members, by subject. `sumo.lang.interpreter.registry` lists them."""
