"""The public data sets that studies name: their catalogue, download and layouts."""
