"""The accounts of staff, PIs and analysts. Participants have none."""
