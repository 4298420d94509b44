"""Exact solutions of the master equation."""
