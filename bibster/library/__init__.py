"""Stores entries and finds them again."""
