"""Where the board is, and how people get in."""

from msgspec import Struct

from rooster_client.board.secrets import Secrets


class Site(Struct, frozen=True, kw_only=True):
    url: str  # as people reach it, with no slash at the end
    secrets: Secrets
    password: str | None  # takes the place of the secret in the address
    user_header: str | None = None  # in which a proxy names whoever signed in with it
    temporary: bool = False  # its record ends with it

    @property
    def entrance(self) -> str:
        return f"{self.url}/" if self.password else f"{self.url}/?key={self.secrets.board}"
