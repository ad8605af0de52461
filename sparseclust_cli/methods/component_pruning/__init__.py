"""Gaussian mixtures that find their number of clusters (Sebbar's thesis draft, completed)."""
