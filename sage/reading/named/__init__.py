"""Sources whose integer ids have names in files of their own."""
