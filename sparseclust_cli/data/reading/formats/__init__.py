"""The formats of sequencing, array and proteomics pipelines, a file each."""
