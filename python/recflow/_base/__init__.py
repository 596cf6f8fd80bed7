"""What every other folder uses: type aliases, checks of arguments, and the base of results."""
