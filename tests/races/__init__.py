"""The kernels under ThreadSanitizer. tools/sanitize builds them for it, and runs this package."""
