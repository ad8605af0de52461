"""The default method. It is this project's own, and not from the papers."""
