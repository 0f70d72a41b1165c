"""One run at a glance: its quality report, and its traces for the viewer."""
