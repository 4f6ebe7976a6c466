"""Check a log of energies and magnetisations, from a program in any language."""
