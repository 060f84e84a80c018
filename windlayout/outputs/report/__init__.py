"""Figures, the HTML page and the PDF, drawn from a stored run alone."""
