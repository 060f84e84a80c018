"""From options, project files and the files that users bring to a `Problem`."""
