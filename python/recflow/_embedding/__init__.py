"""Which delays unfold a series."""
