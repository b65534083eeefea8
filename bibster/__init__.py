"""Bibster. These modules are internal: programs use the command line, the peer protocol or the library file."""

__version__ = "0.1.0"
