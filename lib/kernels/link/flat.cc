#include "hqam/link/flat.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "hqam/core/checks.h"
#include "hqam/diversity/antennas.h"
#include "hqam/mapping/layers.h"
#include "link/rayleigh.h"

namespace hqam {
namespace {

constexpr size_t piece_symbols = 512;
constexpr size_t line_samples = 64 / sizeof(cf32);
constexpr size_t most_streams = 4 + 3 * max_rx;

/// `count` streams of `length` samples, each from the start of a cache line.
std::array<cf32*, most_streams> lay_out(std::vector<cf32>& workspace, size_t count, size_t length) {
    // The gap keeps a load from one stream from being taken for a recent store to another.
    const size_t stride = (length / line_samples + 9) * line_samples;
    workspace.resize(std::max(workspace.size(), count * stride + line_samples));
    const size_t offset = reinterpret_cast<uintptr_t>(workspace.data()) / sizeof(cf32);
    cf32* first = workspace.data() + (line_samples - offset % line_samples);
    std::array<cf32*, most_streams> streams{};
    for (size_t k = 0; k < count; ++k) streams[k] = first + k * stride;
    return streams;
}

size_t block_symbols(const FlatLink& link) {
    return std::lcm(link.ssd ? link.ssd->block_size() : 1, link.channel.tx());
}

template <class Label>
void send_in_pieces(const FlatLink& link, uint64_t position, Span<const Label> sent,
                    Span<Label> received, std::vector<cf32>& workspace) {
    if (sent.empty()) return;
    const Channel& channel = link.channel;
    const size_t tx = channel.tx(), rx = channel.rx(), block = block_symbols(link);
    const double n0 = noise_variance(channel.settings().snr_db);
    const size_t piece = (piece_symbols + block - 1) / block * block;
    const auto streams = lay_out(workspace, 4 + rx + rx * tx, piece);
    const OutputStreams y(&streams[4], rx), h(&streams[4 + rx], rx * tx);

    for (size_t first = 0; first < sent.size(); first += piece) {
        const size_t count = std::min(piece, sent.size() - first);
        Span<cf32> z(streams[0], count), w(streams[1], count);
        Span<cf32> other_z(streams[2], count), other_w(streams[3], count);
        modulate(link.constellation, sent.subspan(first, count), z);
        if (link.ssd) link.ssd->interleave(z, other_z), std::swap(z, other_z);
        if (tx == 2) alamouti_encode(z, w, other_w);
        const cf32* x[] = {tx == 2 ? w.data() : z.data(), other_w.data()};
        channel.run(position + first, count, {x, tx}, y, h);
        (tx == 2 ? combine_alamouti : combine_mrc)(y, h, n0, z, w);
        if (link.ssd) {
            link.ssd->deinterleave(z, other_z), link.ssd->deinterleave(w, other_w);
            z = other_z, w = other_w;
        }
        detect<Label>(link.constellation, link.detector, z, w, received.subspan(first, count));
    }
}

}  // namespace

template <class Label>
void send_labels(const FlatLink& link, uint64_t position, Span<const Label> sent,
                 Span<Label> received, std::vector<cf32>& workspace) {
    require(link.channel.memory() == 0, "the channel must be flat (got a delay of ",
            link.channel.memory(), ")");
    require(sent.size() % block_symbols(link) == 0, "sent must be whole blocks of ",
            block_symbols(link), " symbols (got ", sent.size(), ")");
    require_size("received", received.size(), sent.size());
    if (!is_plain_rayleigh(link)) return send_in_pieces(link, position, sent, received, workspace);

    const size_t head = std::min<uint64_t>(-position % rayleigh_alignment, sent.size());
    const size_t tail = (sent.size() - head) % rayleigh_alignment, end = sent.size() - tail;
    send_in_pieces(link, position, sent.subspan(0, head), received.subspan(0, head), workspace);
    send_plain_rayleigh(link, position + head, sent.subspan(head, end - head),
                        received.subspan(head, end - head));
    send_in_pieces(link, position + end, sent.subspan(end, tail), received.subspan(end, tail),
                   workspace);
}

template void send_labels(const FlatLink&, uint64_t, Span<const uint8_t>, Span<uint8_t>,
                          std::vector<cf32>&);
template void send_labels(const FlatLink&, uint64_t, Span<const uint16_t>, Span<uint16_t>,
                          std::vector<cf32>&);

}  // namespace hqam
