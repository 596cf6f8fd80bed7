"""At which lag one series depends on another."""
