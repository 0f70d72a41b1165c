"""Django: settings, models, domain functions, access rules, the REST API and jobs."""
