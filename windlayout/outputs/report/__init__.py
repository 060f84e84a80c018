"""The HTML page and the PDF."""
