"""One kernel for each problem. Private: call them through `sage`."""
