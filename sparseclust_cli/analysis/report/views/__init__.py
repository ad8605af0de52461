"""What the heatmap and the maps show, as plain data for both matplotlib and the page's script."""
