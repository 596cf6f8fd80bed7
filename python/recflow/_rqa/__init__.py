"""Recurrence quantification: the lines of a plot."""
