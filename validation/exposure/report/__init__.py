"""The folder, the page and the figures of an exposure."""
