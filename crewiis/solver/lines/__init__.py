"""The linear programme over whole lines, which proofs and searches both use."""
