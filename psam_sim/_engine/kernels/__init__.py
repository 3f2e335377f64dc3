"""The counted kernels."""
