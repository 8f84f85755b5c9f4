#include <gnuradio/block_detail.h>

#include <algorithm>

#include "gnuradio/hqam/frame_block.h"
#include "hqam/core/checks.h"

namespace gr::hqam {
namespace {

std::vector<double> gaps_of(const ::hqam::Axis& axis) {
    std::vector<double> gaps(axis.folds.size());
    double inner = 0;
    for (size_t level = gaps.size(); level-- > 0;) {
        gaps[level] = 2 * (axis.folds[level] - inner);
        inner += axis.folds[level];
    }
    return gaps;
}

Constellation turned_to(const Constellation& old, double angle) {
    if (old.is_square()) {
        return Constellation::from_gaps(gaps_of(old.axis_i()), gaps_of(old.axis_q()), angle,
                                        old.base_bits(), false);
    }
    std::vector<::hqam::cf64> points = old.exact_points();
    for (auto& point : points) point *= std::conj(old.rotation());
    return Constellation::from_points(points, angle, old.base_bits(), false);
}

}  // namespace

constellation_block::constellation_block(const std::string& name,
                                         const Constellation& constellation, const Ports& inputs,
                                         const Ports& outputs, Tail tail)
    : frame_block(name, inputs, outputs, tail), constellation_(constellation) {}

std::vector<constellation_block::AlphaChange> constellation_block::alpha_changes(size_t frames) {
    static const pmt::pmt_t key = pmt::intern("hqam_alpha");
    std::vector<AlphaChange> changes;
    std::vector<tag_t> tags;
    for (int port = 0; port < detail()->ninputs(); ++port) {
        const size_t per_frame = input_port(port).per_frame;
        get_tags_in_window(tags, port, 0, frames * per_frame, key);
        for (const tag_t& tag : tags) {
            const size_t item =
                (tag.offset - nitems_read(port)) * output_port(0).per_frame / per_frame;
            changes.push_back({item, tag.value});
        }
    }
    std::stable_sort(changes.begin(), changes.end(),
                     [](const auto& a, const auto& b) { return a.item < b.item; });
    return changes;
}

void constellation_block::apply(const AlphaChange& change) {
    try {
        constellation_ = Constellation::qam(constellation_.order(), pmt::to_double(change.alpha),
                                            constellation_.angle(), constellation_.base_bits());
    } catch (const std::exception& error) {
        GR_LOG_WARN(d_logger, std::string("ignoring an hqam_alpha tag: ") + error.what());
    }
}

void constellation_block::process_all(size_t frames, const gr_vector_const_void_star& in,
                                      const gr_vector_void_star& out) {
    const size_t per_frame = output_port(0).per_frame;
    size_t done = 0;
    for (const AlphaChange& change : alpha_changes(frames)) {
        const size_t begun = (change.item + per_frame - 1) / per_frame;
        if (begun > done) process_part(done, begun - done, in, out);
        done = begun;
        apply(change);
        if (change.item % per_frame) process_from(change.item, in, out);
    }
    if (frames > done) process_part(done, frames - done, in, out);
}

// Processes the frame that holds `item` again, and keeps what it had put out before that item.
void constellation_block::process_from(size_t item, const gr_vector_const_void_star& in,
                                       const gr_vector_void_star& out) {
    const size_t per_frame = output_port(0).per_frame;
    const size_t frame = item / per_frame;
    std::vector<std::pair<uint8_t*, std::vector<uint8_t>>> kept;
    for (size_t to = 0; to < out.size(); ++to) {
        const Port& port = output_port(to);
        uint8_t* first = static_cast<uint8_t*>(out[to]) + frame * port.per_frame * port.item_size;
        const size_t items = item % per_frame * port.per_frame / per_frame;
        kept.push_back({first, {first, first + items * port.item_size}});
    }
    process_part(frame, 1, in, out);
    for (const auto& [first, bytes] : kept) std::copy(bytes.begin(), bytes.end(), first);
}

void constellation_block::reshape(std::optional<double> alpha, std::optional<double> angle) {
    const Constellation old = current_constellation();
    const double degrees = angle.value_or(old.angle());
    set_constellation(alpha ? Constellation::qam(old.order(), *alpha, degrees, old.base_bits())
                            : turned_to(old, degrees));
}

Constellation constellation_block::current_constellation() {
    const thread::scoped_lock lock(d_setlock);
    return constellation_;
}

void constellation_block::set_constellation(const Constellation& constellation) {
    check_replacement(constellation);
    const thread::scoped_lock lock(d_setlock);
    ::hqam::require(constellation.bits() == constellation_.bits() &&
                        constellation.base_bits() == constellation_.base_bits(),
                    "constellation must keep ", constellation_.order(), " points and ",
                    constellation_.base_bits(), " base bits once the block is made (got ",
                    constellation.order(), " and ", constellation.base_bits(), ")");
    constellation_ = constellation;
}

}  // namespace gr::hqam
