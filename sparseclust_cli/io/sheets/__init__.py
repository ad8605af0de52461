"""What is known about the samples and the features: sheets, and matching names."""
