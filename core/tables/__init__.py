"""Spreadsheets in and out: reading CSV files and workbooks, loading reference data, and exports.

A file goes from bytes to cells (reading.py), to rows under known columns (table.py), to a plan (loading.py),
to statements (writing.py).
"""
