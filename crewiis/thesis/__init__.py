"""The thesis's methods on months (chapter 8), on their own rules or on pairs of seats."""
