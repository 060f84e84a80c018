"""The rules beyond the site, from their options and files."""
