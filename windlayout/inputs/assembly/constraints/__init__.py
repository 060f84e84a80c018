"""The constraints beyond the site, from their options and files."""
