"""A second route to a policy's value, which shares no cost formula with the models."""
