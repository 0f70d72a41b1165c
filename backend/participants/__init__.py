"""Participants, from enrolment to withdrawal."""
