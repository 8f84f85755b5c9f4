#include "gnuradio/hqam/frame_block.h"

#include <algorithm>
#include <cstring>

#include "end_of_stream.h"
#include "hqam/mapping/layers.h"

namespace gr::hqam {
namespace {

template <class Ports>
io_signature::sptr signature_of(const Ports& list) {
    if (list.ports.empty()) return io_signature::make(0, 0, 0);
    std::vector<int> sizes;
    for (const auto& port : list.ports) sizes.push_back(port.item_size);
    return io_signature::makev(sizes.size() - list.optional, sizes.size(), sizes);
}

bool earlier_offset(const tag_t& a, const tag_t& b) { return a.offset < b.offset; }

bool is_length(const tag_t& tag) {
    const bool whole =
        pmt::is_uint64(tag.value) || (pmt::is_integer(tag.value) && pmt::to_long(tag.value) > 0);
    if (!whole || !pmt::is_symbol(tag.key)) return false;
    const std::string key = pmt::symbol_to_string(tag.key);
    const auto ends_in = [&](const std::string& end) {
        return key.size() >= end.size() &&
               key.compare(key.size() - end.size(), end.size(), end) == 0;
    };
    return ends_in("len") || ends_in("length");
}

template <class Port>
size_t longest_frame(const std::vector<Port>& ports) {
    size_t longest = 1;
    for (const Port& port : ports) longest = std::max(longest, port.per_frame);
    return longest;
}

}  // namespace

frame_block::frame_block(const std::string& name, const Ports& inputs, const Ports& outputs,
                         Tail tail)
    : block(name, signature_of(inputs), signature_of(outputs)),
      inputs_(inputs.ports),
      outputs_(outputs.ports),
      tail_(tail),
      staged_(inputs_.size()) {
    set_tag_propagation_policy(TPP_DONT);
    // The scheduler sizes the buffers on both sides from these two.
    set_output_multiple(longest_frame(outputs_));
    set_relative_rate(longest_frame(outputs_), longest_frame(inputs_));
    message_port_register_in(pmt::mp("command"));
    set_msg_handler(pmt::mp("command"), [this](const pmt::pmt_t& message) { obey(message); });
}

std::vector<frame_block::Port> frame_block::complex_ports(size_t per_frame, size_t signals,
                                                          size_t side) {
    std::vector<Port> ports(signals, {sizeof(cf32), per_frame, true});
    ports.resize(signals + side, {sizeof(cf32), per_frame, false});
    return ports;
}

frame_block::Ports frame_block::layer_ports(const Constellation& constellation, size_t item_size,
                                            size_t symbols, bool packed) {
    Ports layers;
    for (const int width : {constellation.base_bits(), constellation.refinement_bits()}) {
        if (width > 0)
            layers.ports.push_back({item_size, ::hqam::layer_bytes(symbols, width, packed)});
    }
    return layers;
}

void frame_block::prefer_batches(size_t frames) {
    // The scheduler uses the rate only to size the upstream buffers.
    set_relative_rate(longest_frame(outputs_), longest_frame(inputs_) * frames);
    for (size_t port = 0; port < outputs_.size(); ++port) {
        set_min_output_buffer(port, 2 * frames * longest_frame(outputs_));
    }
}

std::vector<tag_t> frame_block::frame_tags(size_t frames) {
    std::vector<tag_t> all;
    std::vector<tag_t> tags;
    for (int port = 0; port < detail()->ninputs(); ++port) {
        get_tags_in_window(tags, port, 0, frames * inputs_[port].per_frame);
        for (tag_t& tag : tags) {
            tag.offset = (tag.offset - nitems_read(port)) / inputs_[port].per_frame;
            all.push_back(tag);
        }
    }
    std::stable_sort(all.begin(), all.end(), earlier_offset);
    return all;
}

void frame_block::tag_frame(size_t frame, tag_t tag) {
    for (int port = 0; port < detail()->noutputs(); ++port) {
        tag.offset = nitems_written(port) + frame * outputs_[port].per_frame;
        if (port == 0 || outputs_[port].tagged) add_item_tag(port, tag);
    }
}

bool frame_block::any_items_left() const {
    for (int port = 0; port < detail()->ninputs(); ++port) {
        if (!has_ended(*this, port, 0)) return true;
    }
    return false;
}

void frame_block::forecast(int, gr_vector_int& required) {
    // The scheduler ends the block when an input that has ended cannot give what is asked of it.
    for (size_t port = 0; port < required.size(); ++port) {
        const size_t frame = inputs_[port].per_frame;
        const bool short_for_good = has_ended(*this, port, frame - 1);
        const bool goes_on = short_for_good && extends() && any_items_left();
        required[port] = goes_on ? 0 : short_for_good ? 1 : frame;
    }
}

int frame_block::general_work(int noutput_items, gr_vector_int& available,
                              gr_vector_const_void_star& in, gr_vector_void_star& out) {
    // An input that is short and has ended is spent: it no longer limits the frames.
    size_t frames = noutput_items / output_multiple();
    bool any_spent = false;
    bool all_spent = true;
    Fraction least{1, 1};
    Fraction most{0, 1};
    for (size_t port = 0; port < in.size(); ++port) {
        const Fraction held{static_cast<size_t>(available[port]), inputs_[port].per_frame};
        if (held.items >= held.per_frame || !has_ended(*this, port, held.items)) {
            frames = std::min(frames, held.items / held.per_frame);
            all_spent = false;
            continue;
        }
        any_spent = true;
        if (held < least) least = held;
        if (most < held) most = held;
    }
    if (frames == 0) return 0;

    const bool last = extends() ? all_spent : any_spent;
    const thread::scoped_lock lock(d_setlock);
    frames = begin(last ? 1 : frames);
    const Fraction covered = !last ? Fraction{frames, 1} : extends() ? most : least;
    if (covered.items == 0) return WORK_DONE;

    consumed_.resize(in.size());
    for (size_t port = 0; port < in.size(); ++port) {
        const size_t wanted = frames * inputs_[port].per_frame;
        consumed_[port] = std::min<size_t>(available[port], covered.of(inputs_[port].per_frame));
        if (consumed_[port] < wanted) in[port] = padded_input(port, in[port], wanted);
    }
    for (size_t k = doubts_.size(); k-- > 0;) {
        const size_t port = doubts_[k].port;
        if (port >= in.size() || examine(doubts_[k], in[port], consumed_[port])) {
            doubts_.erase(doubts_.begin() + k);
        }
    }
    try {
        process_all(frames, in, out);
    } catch (const std::exception& error) {
        // Left to the scheduler, it would end this thread alone, and the others would wait for
        // ever.
        GR_LOG_ERROR(d_logger, error.what());
        return WORK_DONE;
    }

    move_tags(out.size());
    for (size_t port = 0; port < in.size(); ++port) consume(port, consumed_[port]);
    const bool whole = tail_ == Tail::pad || tail_ == Tail::extend_and_pad;
    const Fraction produced = whole ? Fraction{frames, 1} : covered;
    for (size_t port = 0; port < out.size(); ++port) {
        produce(port, produced.of(outputs_[port].per_frame));
    }
    return out.empty() ? static_cast<int>(frames) : static_cast<int>(WORK_CALLED_PRODUCE);
}

void frame_block::process_part(size_t first, size_t count, gr_vector_const_void_star in,
                               gr_vector_void_star out) {
    const auto skipped = [&](const Port& port) { return first * port.per_frame * port.item_size; };
    for (size_t port = 0; port < in.size(); ++port) {
        in[port] = static_cast<const uint8_t*>(in[port]) + skipped(inputs_[port]);
    }
    for (size_t port = 0; port < out.size(); ++port) {
        out[port] = static_cast<uint8_t*>(out[port]) + skipped(outputs_[port]);
    }
    process(Frames(*this, count, in, out));
}

const void* frame_block::padded_input(size_t port, const void* items, size_t wanted) {
    const size_t item_size = inputs_[port].item_size;
    staged_[port].assign(wanted * item_size, 0);
    std::memcpy(staged_[port].data(), items, consumed_[port] * item_size);
    fill(port, &staged_[port][consumed_[port] * item_size], wanted - consumed_[port]);
    return staged_[port].data();
}

void frame_block::move_tags(size_t outputs) {
    // Each output's tags from the inputs before the present one, to recognise their twins.
    std::vector<std::vector<tag_t>> moved;
    std::vector<tag_t> tags;
    for (size_t from = 0; from < consumed_.size(); ++from) {
        get_tags_in_window(tags, from, 0, consumed_[from]);
        if (tags.empty()) continue;
        moved.resize(outputs);
        for (size_t to = 0; to < outputs; ++to) {
            if (!outputs_[to].tagged) continue;
            std::vector<tag_t>& earlier = moved[to];
            const size_t from_others = earlier.size();
            for (tag_t tag : tags) {
                tag.offset -= nitems_read(from);
                if (!is_length(tag)) {
                    tag.offset = tag.offset * outputs_[to].per_frame / inputs_[from].per_frame;
                } else if (!move_length_tag(tag, from, to)) {
                    continue;
                }
                tag.offset += nitems_written(to);
                const auto [first, end] = std::equal_range(
                    earlier.begin(), earlier.begin() + from_others, tag, earlier_offset);
                const auto is_twin = [&](const tag_t& other) {
                    return pmt::eqv(other.key, tag.key) && pmt::equal(other.value, tag.value);
                };
                if (std::any_of(first, end, is_twin)) continue;
                add_item_tag(to, tag);
                earlier.push_back(tag);
            }
            std::sort(earlier.begin(), earlier.end(), earlier_offset);
        }
    }
}

// Moves both ends of the packet, so that packets still follow each other without a gap. Rounding
// down towards finer items and up towards coarser ones lets a receiver restore the exact lengths.
bool frame_block::move_length_tag(tag_t& tag, size_t from, size_t to) {
    // Two layers' packets overlap in time, and a stream can have only one series of them.
    if (length_inputs_.emplace(tag.key, from).first->second != from) return false;
    const uint64_t in = inputs_[from].per_frame;
    const uint64_t out = outputs_[to].per_frame;
    const auto moved = [&](uint64_t item) { return (item * out + (out < in ? in - 1 : 0)) / in; };
    const uint64_t end = moved(tag.offset + pmt::to_uint64(tag.value));
    tag.offset = moved(tag.offset);
    const uint64_t length = end - tag.offset;
    tag.value = pmt::is_uint64(tag.value) ? pmt::from_uint64(length) : pmt::from_long(length);
    return length > 0;
}

}  // namespace gr::hqam
