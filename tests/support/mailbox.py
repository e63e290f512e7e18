"""A real SMTP server on loopback, which keeps what it is given."""

import email
import email.policy

from aiosmtpd.controller import Controller

from tests.support.daemon import PATIENCE, free_endpoint, until

SENDER = "rooster@school.example"


class Mailbox:
    """Use it in a `with` block. `config` is the daemon's TOML for it, and `options` are aiosmtpd's.

    `answers` has the reply to RCPT for some addresses. It can be stopped and started again on its port.
    """

    def __init__(self, security="none", **options):
        self.port, self._options = int(free_endpoint().rpartition(":")[2]), options
        self.config = (
            f'[mail]\nhost = "127.0.0.1"\nport = {self.port}\nsender = "{SENDER}"\nsecurity = "{security}"\n'
        )
        self.messages, self.recipients, self.answers = [], [], {}
        self._controller = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *exception):
        self.stop()

    def start(self):
        options = {"server_hostname": "localhost", "ready_timeout": PATIENCE, **self._options}
        self._controller = Controller(self, "127.0.0.1", self.port, **options)
        self._controller.start()

    def stop(self):
        if self._controller:
            self._controller.stop()
            self._controller = None

    def wait(self, count):
        """All messages so far, once there are that many."""
        until(lambda: len(self.messages) >= count)
        return list(self.messages)

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address not in self.answers:
            envelope.rcpt_tos.append(address)
        return self.answers.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        self.recipients += envelope.rcpt_tos
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"
