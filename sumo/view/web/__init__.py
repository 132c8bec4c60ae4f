"""The local web page of `sumo serve`, and its JSON API."""
