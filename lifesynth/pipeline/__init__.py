"""The plugin registry, and the runs built from the plugins."""
