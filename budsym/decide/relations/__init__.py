"""The verdict on each kind of relation: exact, with order terms, proportional, or over sequences."""
