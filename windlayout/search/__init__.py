"""The layout problem on the engine: seeding, local search, polish and studies."""
