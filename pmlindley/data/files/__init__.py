"""The steps of `read_lifetimes`: bytes, cells, layout, roles and values."""
