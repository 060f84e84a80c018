"""Routing the array's cables with OptiWindNet, and checking its answer."""
