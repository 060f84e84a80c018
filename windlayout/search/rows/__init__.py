"""The search for turbines that must stand in rows."""
