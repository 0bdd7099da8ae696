"""The largest input that is accepted: far above real use, far below any overflow."""

FILE_BYTES = 64 * 2**20
NESTING = 32
ROTATIONS = 50_000
CREW = 30_000
ACTIVITIES = 200_000
SEATS = 100
REQUIRED_QUALIFICATIONS = 1_000
ELIGIBLE_PAIRS = 60_000_000
PERIOD_DAYS = 400
MINUTES = 1_000_000
FIRST_YEAR = 1900
LAST_YEAR = 2200
DUTIES = 100  # of one rotation or activity
LEGS = 30  # of one duty
LIMITS = 50
OPEN_TIME = 1_000  # allowances
LIMIT_DAYS = 400  # a limit's window, and how far from the period a duty may lie
GRANTS = 200_000
BID_LINES = 200  # of one person
WRITTEN_LINES = 200_000  # of bids, kept as they were imported
