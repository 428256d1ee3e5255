"""Plans that have been tried in the simulator."""
