"""Optimization from a table of past experiments: Mazumdar, Chugh, Hakanen and Miettinen (2022)."""
