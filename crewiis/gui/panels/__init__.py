"""The panels beside the views: the verdict, conflicts, repairs, changes and why."""
