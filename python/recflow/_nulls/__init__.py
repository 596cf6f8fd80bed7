"""What to expect by chance: surrogates, their flows, and white noise."""
