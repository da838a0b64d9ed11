"""From the definitions to the limit laws, as an immutable record of steps."""
