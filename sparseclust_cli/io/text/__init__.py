"""From text to a table: delimiters, headers, numbers and orientation."""
