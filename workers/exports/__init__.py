"""The files in which a study is handed over: tables, EEG-BIDS and a methods text."""
