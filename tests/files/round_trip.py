from crewiis.files.month.reader import month_from_dict
from crewiis.files.month.writer import month_to_dict


def validated(month):
    """Return the month as it comes back from its file."""
    return month_from_dict(month_to_dict(month), on_warning=lambda _: None)
