"""Work on corpora: training, evaluation and search."""
