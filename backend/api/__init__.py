"""The REST API. A view validates its input and calls the same function as the page does."""
