"""From the user's options and files to a `Problem`."""
