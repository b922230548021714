"""Figures for print, drawn by Matplotlib with no display."""
