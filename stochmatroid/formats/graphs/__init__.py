"""GraphML and GML. networkx's readers drop parts of such files in silence, so these are our own."""
