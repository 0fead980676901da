"""A reader for each file format. Each gives the sheets of `core.tables.cells`.

The XML formats are read here, since no library shows all that we must ask about. Calamine sees no hidden row
or struck text. openpyxl sees hidden rows and merged cells only with the whole workbook in memory.
"""
