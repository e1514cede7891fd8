"""The .bool language, and the expressions that it shares with eqn."""
