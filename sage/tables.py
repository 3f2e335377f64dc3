"""Earlier releases had a package of this name, with nothing public in it. It is now `reading`."""
