"""Reaction and diffusion on a periodic square lattice with barriers."""
