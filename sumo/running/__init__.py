"""Loading an analyzer through the cache, and running it in other processes or on a cluster."""
