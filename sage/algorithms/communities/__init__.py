"""Communities over the whole graph, and near some seeds."""
