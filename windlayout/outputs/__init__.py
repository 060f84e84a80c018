"""From a `Run` to exports, rankings and reports."""
