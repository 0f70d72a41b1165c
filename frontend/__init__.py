"""What people touch: pages, figures and commands."""
