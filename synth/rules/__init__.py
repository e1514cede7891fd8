"""The rewrites that each apply one method."""
