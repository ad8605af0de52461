"""R data files, and the classes of object that they hold."""
