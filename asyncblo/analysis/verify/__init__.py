"""A second opinion on a bilevel result."""
