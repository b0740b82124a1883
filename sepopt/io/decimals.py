from sepopt.io.tables.decimals import DECIMAL_MARKS, as_attribute, is_amount, read_amounts

__all__ = ["DECIMAL_MARKS", "as_attribute", "is_amount", "read_amounts"]
