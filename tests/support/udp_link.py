"""Sends numbered datagrams through `hqam tx` and `hqam rx`, which run side by side.

It is started by `radios.start_python`, so the commands share its namespace and its virtual radio.
"""

import json
import random
import resource
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, suppress
from pathlib import Path

PORTS = {"base": (5000, 6000), "refinement": (5001, 6001)}
DATAGRAM_BYTES = 1316
PATIENCE_SECONDS = 20


def datagram(layer, number):
    return number.to_bytes(4, "big") + random.Random(f"{layer}{number}").randbytes(
        DATAGRAM_BYTES - 4
    )


def start(stack, line, end):
    layers = [f"--{layer}=udp:127.0.0.1:{ports[end]}" for layer, ports in PORTS.items()]
    command = [sys.executable, "-m", "gr_hqam", *line.split(), *layers, "--json"]
    process = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE))
    stack.callback(process.kill)
    return process


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)


def listen(stack, port):
    """Returns a list that gets each datagram, with the time of its arrival."""
    arrivals, server = [], stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
    server.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
    server.bind(("127.0.0.1", port))

    def collect():
        with suppress(OSError):
            while True:
                arrivals.append((server.recv(65536), time.monotonic()))

    threading.Thread(target=collect, daemon=True).start()
    return arrivals


def end(process):
    """Presses Ctrl-C, and returns the report with the status and the CPU time."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    process.send_signal(signal.SIGINT)
    report = json.loads(process.communicate(timeout=PATIENCE_SECONDS)[0])
    used = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    return report | {"exit": process.returncode, "cpu_seconds": used}


def run(tx_line, rx_line, seconds, bits_per_second):
    """Prints what happened. The receiver's radio must have the argument log=log."""
    interval = 8 * DATAGRAM_BYTES / float(bits_per_second)
    count, departures = int(float(seconds) / interval), []
    with ExitStack() as stack:
        arrivals = {layer: listen(stack, ports[1]) for layer, ports in PORTS.items()}
        receiver = start(stack, rx_line, 1)
        wait_until(Path("log").exists)
        sender = start(stack, tx_line, 0)
        wait_until(lambda: Path("air").exists() and Path("air").stat().st_size > 99)
        client = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        began = time.monotonic()
        for number in range(count):
            time.sleep(max(began + number * interval - time.monotonic(), 0))
            departures.append(time.monotonic())
            for layer, (port, _) in PORTS.items():
                client.sendto(datagram(layer, number), ("127.0.0.1", port))
        wait_until(lambda: all(len(arrived) >= count for arrived in arrivals.values()))
        reports = {"rx": end(receiver), "tx": end(sender)}
    delays = sorted(
        at - departures[int.from_bytes(data[:4], "big")]
        for arrived in arrivals.values()
        for data, at in arrived
    )
    is_whole = all(
        [data for data, _ in arrived] == [datagram(layer, number) for number in range(count)]
        for layer, arrived in arrivals.items()
    )
    summary = {"sent": 2 * count, "arrived": len(delays), "is_whole": is_whole}
    if delays:
        summary |= {"median_delay": delays[len(delays) // 2], "worst_delay": delays[-1]}
    print(json.dumps(summary | reports))
