"""Views of an evaluation: sections, figures, reports and exports."""
