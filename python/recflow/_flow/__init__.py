"""The flow: of one set of states, over delays, over time, and cell by cell."""
