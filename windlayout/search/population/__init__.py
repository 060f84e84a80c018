"""The population search: the coral reef (DPCRO-SL), its founders and its budget."""
