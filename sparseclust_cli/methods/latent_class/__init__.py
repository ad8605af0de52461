"""A mixture for tables that mix numbers and categories. It is this project's own."""
