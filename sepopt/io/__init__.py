"""Reading graphs and costs, and writing plans."""
