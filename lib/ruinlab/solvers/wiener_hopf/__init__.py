"""Every question in continuous time, for any laws, from one factorisation on a lattice."""
