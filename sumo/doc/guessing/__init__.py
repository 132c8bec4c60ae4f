"""Steps that find the readings of a spelling that no lexicon lists, from what a corpus taught."""
