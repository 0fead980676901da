"""Spreadsheets in and out: reading CSV files and workbooks, loading reference data, and exports.

A file goes from bytes to cells (reading.py, formats/), to rows under known columns (table.py, steps/), to a
plan (loading.py), to statements (writing.py). Its owner is asked about it by asking.py and options.py.
"""
