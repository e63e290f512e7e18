"""A daemon's socket whose solves never end by themselves, to test waiting without leaning on the clock."""

import contextlib
import threading

import msgspec
import zmq

BEST_SO_FAR = {"status": "feasible", "proposal": "p1", "cost": 9, "bound": 4}


@contextlib.contextmanager
def scripted(school=None):
    """Gives its endpoint and the ops heard. `tally` is answered only after the request that follows it."""
    heard, stop = [], threading.Event()

    def serve(socket):
        held = {}

        def answer(route, request, **fields):
            socket.send_multipart(
                [*route, msgspec.msgpack.encode({"ok": True} | fields | {"id": request["id"]})]
            )

        while not stop.is_set():
            if not socket.poll(10):
                continue
            *route, frame = socket.recv_multipart()
            request = msgspec.msgpack.decode(frame)
            heard.append(op := request["op"])
            if "tally" in held:
                answer(*held.pop("tally"), tally={}, revision=-1)
            if op in ("adjust", "tally"):
                held[op] = route, request
            elif op == "school":
                answer(route, request, **msgspec.to_builtins(school))
            else:
                answer(route, request, running=True, cost=9, bound=4, revision=1)
            if op == "cancel" and request["target"] == held["adjust"][1]["id"]:
                answer(*held.pop("adjust"), **BEST_SO_FAR)

    with zmq.Context.instance().socket(zmq.ROUTER) as socket:
        socket.linger = 0
        endpoint = f"tcp://127.0.0.1:{socket.bind_to_random_port('tcp://127.0.0.1')}"
        thread = threading.Thread(target=serve, args=(socket,))
        thread.start()
        try:
            yield endpoint, heard
        finally:
            stop.set()
            thread.join()
