"""Margin screening: the guideline on daily-publication issues (日々公表銘柄)."""
