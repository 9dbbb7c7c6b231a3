"""The .inp files of water networks, as EPANET 2.2 and 2.3 read them (Rossman et al. 2020)."""
