"""Who may do what. Every route is declared through `routes.route`, which applies `rules`."""
