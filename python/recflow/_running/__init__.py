"""Progress, warnings and executors."""
