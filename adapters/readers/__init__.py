"""The files that users bring, read into plain values. Nothing here knows of the ledger.

source → text, delimited, excel, json → header, units → table → one module a kind of file
bytes    rows of text                   columns         values  prices, weights, margin, …
"""
