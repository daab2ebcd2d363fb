"""How kernels are compiled and cached, and the types and small routines that they all use."""
