"""The toolkit of both optimisers: gates, cuts, truth tables and covers."""
