"""From whatever the user has to a `Source`."""
