"""What the engine is told of the database: securities, groups, and the day's switches."""
