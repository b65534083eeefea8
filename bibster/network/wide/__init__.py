"""The wide-area index, on OpenDHT: who in a group holds what, and where they can be reached."""
