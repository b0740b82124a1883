"""The level search: choose the weight of each row, then look for rows with those weights."""
