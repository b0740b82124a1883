"""Whether treating one node moves another. `probing.py` chooses the test that fits the data."""
