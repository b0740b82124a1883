"""The nouns that every folder shares. Nothing here imports another folder."""
