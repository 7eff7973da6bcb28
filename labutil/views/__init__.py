"""Figures, tables and live controls."""
