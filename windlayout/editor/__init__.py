"""The layout editor: a local server that holds the design, and the page that shows it."""
