"""The five corrected models: parameters and cash flows, nothing else."""
