"""The month file, and carrying a month over to a newer export."""
