"""Graph algorithms that know nothing about designs."""
