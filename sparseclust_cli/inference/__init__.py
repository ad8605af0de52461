"""What any partition can be put to: the test of one population, separation, the classifier."""
