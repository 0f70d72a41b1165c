"""A study's results across participants.

`loading` reads a plain value, `CohortData`, from the database. Every number on the dashboard is a
pure function of that value and a `Choice`, so a snapshot that keeps the value keeps the numbers.
"""
