"""Why a bid was denied, for the crew member. Unlike a conflict's words, these name no colleague."""
