"""A document to HTML, PDF or a workbook."""
