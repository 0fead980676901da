"""The steps from a sheet's lines to a table's rows, as `core.tables.table.read` takes them.

header.py finds the titles, and layout.py says what they mean. records.py cuts up the lines below them, and
sorts them with remarks.py. screening.py decides which are read, and filling.py makes rows of those.
"""
