"""From what users pass to checked series, coordinates and options."""
