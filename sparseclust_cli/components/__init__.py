"""Find a method, generator or metric by name, build it and fit it."""
