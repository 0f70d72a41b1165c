"""Server-rendered pages. Each module ends with its routes and their access rules."""
