"""The compact graph and its compiled kernels."""
