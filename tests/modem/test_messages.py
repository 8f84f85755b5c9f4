from gr_hqam import modem
from gr_hqam.waveforms.modem.mode import Mode


def test_a_message_with_a_lost_packet_is_dropped_whole(rng):
    messages = [rng.bytes(3000), rng.bytes(10), rng.bytes(3000)]
    [x] = modem.Modulator(Mode(), {"base": modem.Outbox(messages)}).next_frames(7)
    x[Mode().frame_samples :][: Mode().frame_samples] = 0
    got = []
    inbox = modem.sinks.Inbox(got.append)
    for frame in modem.Demodulator().feed(x, last=True):
        inbox.add(frame.header.transfer, frame.header.slots[0], frame.payloads.get("base"))
    assert (got, inbox.lost) == (messages[1:], 1)
