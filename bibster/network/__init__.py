"""Finds peers, and asks and answers them."""
