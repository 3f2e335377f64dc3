"""The public calls that read, convert, write and change the files of graphs."""
