"""Designs together with their options: from project files, file lists and a pattern's pins."""
