"""One user's data against one claim: reading the claim, and the report of it."""
