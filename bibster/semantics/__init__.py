"""Classifies, compares, merges and recommends entries."""
