"""The exact searches. `search.py` shows which one runs when."""
