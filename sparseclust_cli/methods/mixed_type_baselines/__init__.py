"""The usual ways to cluster mixed types: recode every column to one type, or to one distance."""
