"""Ways for an answer to travel: CSV, workbook, report and Python."""
