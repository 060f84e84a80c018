"""Where turbines may stand: the site, the spacing, and the check that decides feasibility."""
