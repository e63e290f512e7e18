"""Spreadsheets: an .xlsx workbook, a CSV file, or a folder of them."""
