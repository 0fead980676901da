"""The steps from a sheet's lines to a table's rows, as `core.tables.table.read` takes them.

1. header.py finds the titles, and layout.py says what they mean.
2. records.py cuts up the lines below them. kinds.py tells rows from the rest, by the words in remarks.py.
3. screening.py decides which records are read, after endings.py has found where the table ends.
4. filling.py makes rows of those.
"""
