"""The one table reader, which serves `fit` and studies alike."""
