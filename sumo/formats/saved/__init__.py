"""The formats in which Sumo saves machines, documents, weights and analyzers."""
