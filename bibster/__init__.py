"""These modules are internal. Programs use the command line, the peer protocol or the library file."""

__version__ = "0.1.0"
