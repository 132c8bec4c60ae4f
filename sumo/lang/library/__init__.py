"""Built-in functions and members, by subject. `sumo.lang.registry` lists them."""
