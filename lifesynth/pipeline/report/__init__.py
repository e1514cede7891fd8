"""Results as JSON documents, phrases and tables."""
