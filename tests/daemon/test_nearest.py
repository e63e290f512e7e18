"""A request that is neither answered nor refuted in time: what the reply and the command line say."""

from msgspec import msgpack

from rooster_client.cli.output.answers import say_refusal
from rooster_client.messages import AdjustReply
from tests.support.daemon import Daemon, until
from tests.support.lyceum import lyceum


def test_the_reply_has_the_nearest_attempt_and_no_proposal(capsys):
    block = {"kind": "block", "lesson": "art11", "day": 1}
    with Daemon(lyceum()) as daemon:
        until(lambda: daemon.wire.ok("status")["warm"])
        # On a busy machine the worker can be so late that the front answers without it.
        reply = until(
            lambda: (x := daemon.wire.ok("adjust", requests=[block], time_limit=1e-6))["nearest"] and x
        )
    assert (reply["status"], reply["proposal"], reply["cost"], reply["changes"]) == (
        "unknown",
        None,
        None,
        [],
    )
    (fault,) = reply["nearest"]["breaks"]
    assert "Monday" in fault and reply["explanation"].endswith(f"cannot be published: {fault}")
    say_refusal(msgpack.decode(msgpack.encode(reply), type=AdjustReply))
    said = " ".join(capsys.readouterr().out.split())
    assert "is not a proposal" in said and fault in said
