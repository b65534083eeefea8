"""Turns text into entries, and entries into text."""
