"""One benchmark suite for each tool."""
