"""What the paper compares Sage with. Built counted only."""
