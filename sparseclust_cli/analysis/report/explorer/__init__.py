"""The page's script, and the data that it draws from."""
