"""The report: chapters of paragraphs, tables and charts, as one HTML page or as a workbook."""
