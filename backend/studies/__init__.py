"""Studies, their protocols, sites, cohorts and members."""
