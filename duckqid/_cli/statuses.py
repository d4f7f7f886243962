"""The command's exit statuses, besides 0."""

NEGATIVE = 1  # a verdict, such as that there is no key
BAD_INPUT = 2
UNDECIDED = 3  # the time ran out with no answer
INTERRUPTED = 130
