"""From YAML to a validated study: its cells, seeds and units of work."""
