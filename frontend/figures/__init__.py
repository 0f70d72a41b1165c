"""Figures as plain Plotly dictionaries, for pages and offline reports alike. Imports no Django."""
