"""How participants reach the study: private links, and a site's public sign-up link."""
