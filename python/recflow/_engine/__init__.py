"""The one way from what a user passes to a table of figures: intake, records, runner, results."""
