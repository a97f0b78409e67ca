"""Tables of allowed rows, and truth tables: text to cells, cells to columns, and columns to a constraint."""
