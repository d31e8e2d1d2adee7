"""What the server takes, and how it says no."""

MOST_BYTES = 2_000_000  # of a request's body
MOST_RECORDS = 10
MOST_SECONDS = 60
MOST_WAITING = 8  # jobs in the queue, beside those that run


class Refusal(Exception):
    """`field` is the form's field to blame, if one is."""

    def __init__(self, status: int, message: str, field: str | None = None) -> None:
        super().__init__(status, message, field)
        self.status, self.message, self.field = status, message, field

    def to_dict(self) -> dict[str, object]:
        return {"error": self.message, "field": self.field}
