"""What the report of a comparison says. Start with `document`, which lists its sections."""
