#pragma once

#include <gnuradio/block.h>

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "hqam/mapping/constellation.h"

namespace gr::hqam {

using ::hqam::cf32;
using ::hqam::Constellation;
using ::hqam::Span;

/// A block on which each port moves a fixed number of items per frame.
///
/// It calls `process` on whole frames, with the setters' lock held. It moves each tag to the output
/// item that covers the same instant, in integer arithmetic, and merges a tag that arrives on
/// several inputs. When the stream ends inside a frame, it fills the frame with zeros and processes
/// it, so no tail is lost.
///
/// An integer tag whose key ends in "len" or "length" is the length of a packet, and is rescaled.
/// The message port "command" takes a pair or a dictionary with "alpha", "angle" or "snr_db". A
/// block ignores those that it has no use for, so one message can go to all blocks of a link.
class frame_block : public gr::block {
public:
    /// Returns what is wrong with the block's place in the flowgraph, as sentences.
    using WiringCheck = std::function<std::vector<std::string>(const block_sptr&)>;

    /// `start` runs the check, and logs its findings as warnings.
    void set_wiring_check(WiringCheck check) { wiring_check_ = std::move(check); }

    /// Changes the noise level. It does nothing in a block that has none.
    virtual void set_snr_db(double /*snr_db*/) {}

    bool start() override;
    void forecast(int noutput_items, gr_vector_int& ninput_items_required) final;
    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) final;

    struct Port {
        size_t item_size;
        size_t per_frame = 1;
        /// Side information, such as gains and weights, carries no tags out.
        bool tagged = true;
    };

    struct Ports {
        std::vector<Port> ports;
        /// How many at the end of the list may be left unconnected.
        size_t optional = 0;
    };

    /// `signals` complex ports that carry tags, and then `side` that do not.
    static std::vector<Port> complex_ports(size_t per_frame, size_t signals, size_t side = 0);

    /// The base port, and the refinement port if that layer has bits. A frame has `symbols`
    /// symbols.
    static Ports layer_ports(const Constellation& constellation, size_t item_size, size_t symbols,
                             bool packed);

    /// What becomes of a partial last frame.
    enum class Tail {
        /// The output covers as much time as the shortest input.
        trim,
        /// The whole frame goes out, because its items depend on each other.
        pad,
        /// An input that ends early goes on as zeros; the output covers the longest input.
        extend,
        /// As `extend`, and then as `pad`.
        extend_and_pad,
    };

protected:
    /// The buffers of one call. Only connected ports are present.
    class Frames {
    public:
        size_t count() const { return count_; }
        size_t inputs() const { return in_.size(); }
        size_t outputs() const { return out_.size(); }

        /// Empty if the port is not connected. `T` must be the size of an item.
        template <class T>
        Span<const T> in(size_t port) const {
            if (port >= inputs()) return {};
            return {static_cast<const T*>(in_[port]), count_ * block_.inputs_[port].per_frame};
        }

        template <class T>
        Span<T> out(size_t port) const {
            if (port >= outputs()) return {};
            return {static_cast<T*>(out_[port]), count_ * block_.outputs_[port].per_frame};
        }

        ::hqam::InputStreams in_streams(size_t first, size_t count) const {
            return {reinterpret_cast<const cf32* const*>(in_.data()) + first, count};
        }

        ::hqam::OutputStreams out_streams(size_t first, size_t count) const {
            return {reinterpret_cast<cf32* const*>(out_.data()) + first, count};
        }

    private:
        friend frame_block;
        Frames(const frame_block& block, size_t count, const gr_vector_const_void_star& in,
               const gr_vector_void_star& out)
            : block_(block), count_(count), in_(in), out_(out) {}

        const frame_block& block_;
        size_t count_;
        const gr_vector_const_void_star& in_;
        const gr_vector_void_star& out_;
    };

    frame_block(const std::string& name, const Ports& inputs, const Ports& outputs, Tail tail);

    virtual void process(const Frames& frames) = 0;

    /// Asks for buffers that hold this many frames, for a kernel that works across frames.
    void prefer_batches(size_t frames);

    /// What an input should hold, where its type allows something else as well.
    enum class Content { weights, packed_bits, single_bits };

    /// Warns, once, if the first items of an input are evidently not what it should hold.
    void expect(size_t port, Content content) { doubts_.push_back({port, content}); }

    /// Acts on a command. It does nothing in a block that has no constellation.
    virtual void reshape(std::optional<double> /*alpha*/, std::optional<double> /*angle*/) {}

    /// Fills the outputs of one call. It may do so in pieces, with `process_part`.
    virtual void process_all(size_t frames, const gr_vector_const_void_star& in,
                             const gr_vector_void_star& out) {
        process(Frames(*this, frames, in, out));
    }

    /// Calls `process` on `count` frames from frame `first` on.
    void process_part(size_t first, size_t count, gr_vector_const_void_star in,
                      gr_vector_void_star out);

    const Port& input_port(size_t port) const { return inputs_[port]; }
    const Port& output_port(size_t port) const { return outputs_[port]; }

    /// May replace the zeros that fill up an input.
    virtual void fill(size_t /*port*/, void* /*items*/, size_t /*count*/) {}

    /// May act on the tags of the first frame, and stop short of a later one. Returns how many of
    /// the `frames` to process now.
    virtual size_t begin(size_t frames) { return frames; }

    /// The tags on the next `frames` frames of every input, with the frame as their offset.
    std::vector<tag_t> frame_tags(size_t frames);

    /// Tags the first item of a frame of this call, on output 0 and all that carry tags.
    void tag_frame(size_t frame, tag_t tag);

private:
    /// A number of frames, as items over items per frame.
    struct Fraction {
        size_t items;
        size_t per_frame;

        /// As many frames on a port with `other` items per frame, rounded up.
        size_t of(size_t other) const { return (items * other + per_frame - 1) / per_frame; }
        bool operator<(Fraction other) const {
            return items * other.per_frame < other.items * per_frame;
        }
    };

    /// An input whose content is still to be judged, and how many wrong items it began with.
    struct Doubt {
        size_t port;
        Content content;
        size_t suspects = 0;
        bool any_ones = false;
    };

    bool extends() const { return tail_ == Tail::extend || tail_ == Tail::extend_and_pad; }
    bool any_items_left() const;
    const void* padded_input(size_t port, const void* items, size_t wanted);
    void move_tags(size_t outputs);
    bool move_length_tag(tag_t& tag, size_t from, size_t to);
    void obey(const pmt::pmt_t& message);
    /// Returns whether the doubt is settled.
    bool examine(Doubt& doubt, const void* items, size_t count);

    std::vector<Port> inputs_;
    std::vector<Port> outputs_;
    Tail tail_;
    std::vector<std::vector<uint8_t>> staged_;
    std::vector<size_t> consumed_;
    std::vector<Doubt> doubts_;
    /// For each key of a length tag, the one input whose packets the outputs follow.
    std::map<pmt::pmt_t, size_t> length_inputs_;
    WiringCheck wiring_check_;
};

/// A frame_block whose constellation can be replaced while it runs.
///
/// A tag "hqam_alpha", a number, makes it QAM with that alpha from the tag's symbol on.
/// The tag travels with the symbols, so a mapper and a demapper switch on the same one.
class constellation_block : public frame_block {
public:
    /// Takes effect at a frame boundary. The bits per layer must stay: they fix the ports' rates.
    void set_constellation(const Constellation& constellation);

    /// A copy of the constellation in use, for any thread but the block's own.
    Constellation current_constellation();

protected:
    constellation_block(const std::string& name, const Constellation& constellation,
                        const Ports& inputs, const Ports& outputs, Tail tail);

    const Constellation& constellation() const { return constellation_; }

    /// Throws if the block has needs of its own that a new constellation does not meet.
    virtual void check_replacement(const Constellation&) const {}

    /// An "hqam_alpha" tag, at the item of output 0 that it moves to, counted from this call's
    /// first.
    struct AlphaChange {
        size_t item;
        pmt::pmt_t alpha;
    };

    /// The changes in the next `frames` frames, in order.
    std::vector<AlphaChange> alpha_changes(size_t frames);
    void apply(const AlphaChange& change);

    void process_all(size_t frames, const gr_vector_const_void_star& in,
                     const gr_vector_void_star& out) override;

private:
    void reshape(std::optional<double> alpha, std::optional<double> angle) final;
    void process_from(size_t item, const gr_vector_const_void_star& in,
                      const gr_vector_void_star& out);

    Constellation constellation_;
};

}  // namespace gr::hqam
