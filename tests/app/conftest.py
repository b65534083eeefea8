"""Fixtures of this folder."""

from app.community import community

__all__ = ["community"]
