"""The compiled inner loops. Each solves many small problems of one shape in a single call."""
