"""Support for editors: the language server, and the colouring of scripts."""
