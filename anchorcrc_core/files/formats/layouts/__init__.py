"""What a sheet shows and the workbook reader does not tell: hidden rows, merges, errors and marks.

Each sheet is parsed once, as a stream. Rows and columns are counted from 0.
"""
