from sepopt.io.tables.columns import find_ends, first_column

__all__ = ["find_ends", "first_column"]
