#include "hqam/waveforms/deframer.h"

#include <algorithm>
#include <cmath>

#include "hqam/core/checks.h"

namespace hqam::waveforms {
namespace {

constexpr double frames_remembered = 256;
// Timing beats the pilots' measure of the clock over this many frames.
constexpr double least_timed_frames = 16;
constexpr double most_clock_error = 3e-4;
// A radio's overflow drops samples, so a gap may be longer than the samples that were seen.
constexpr double most_frames_dropped = 4096;

uint64_t rounded_up(uint64_t count, uint64_t step) { return (count + step - 1) / step * step; }

std::string problem_with(const FrameFormat& format, size_t tx) {
    if (format.content == Content::modem) {
        return "these frames are the modem's; receive them with modem_receiver or hqam rx";
    }
    if (format.content != Content::stream) return "these frames need a later release of gr-hqam";
    return "tx is " + std::to_string(tx) +
           ", but these frames were sent with tx = " + std::to_string(format.tx);
}

}  // namespace

void LinkMeter::add(const ReceivedFrame& frame, bool follows) {
    if (!follows) *this = {};
    if (!frame.measurement.heard) return;
    const double share = 1 / (frames_ = std::min(frames_ + 1, frames_remembered));
    const double change = frame.offset - offset_;
    offset_ += share * change;
    offset_variance_ = (1 - share) * (offset_variance_ + share * change * change);
    snr_ += share * (frame.snr - snr_);
    doppler_squared_ += share * (frame.measurement.doppler_squared - doppler_squared_);
    clock_error_ += share * (frame.measurement.clock_error - clock_error_);
    mirrored_ = frame.mirrored;

    const double frames = frame.number - anchor_number_, length = frame.format.samples();
    const double slip = frames * length - (frame.start - anchor_start_);
    const double surprise = std::abs(slip - timed_error_ * frames * length);
    const double unknown = timed_frames_ < least_timed_frames ? most_clock_error : 1e-5;
    if (frames_ == 1 || surprise > lead_prefix + unknown * (frames - timed_frames_) * length) {
        anchor_start_ = frame.start, anchor_number_ = frame.number;
        timed_frames_ = timed_error_ = 0;
    } else {
        timed_frames_ = frames, timed_error_ = slip / (frames * length);
    }
}

void LinkMeter::report(LinkStatus& status) const {
    status.snr = snr_;
    status.offset = offset_;
    status.clock_error = timed_frames_ >= least_timed_frames ? timed_error_ : clock_error_;
    // Within one frame, part of the Doppler looks like a frequency offset.
    status.doppler = std::sqrt(std::max(doppler_squared_ + 2 * offset_variance_, 0.0));
    status.mirrored = mirrored_;
}

Deframer::Deframer(int64_t tx, int64_t rx, int64_t align)
    : tx_(checked_tx(tx)), rx_(checked_rx(rx)), align_(align), reader_(rx, Content::stream, tx) {
    require(align >= 1 && align <= int64_t{1} << 32, "align must be 1 to 2^32 items (got ", align,
            ")");
    require(align % tx == 0, "align must be even with two antennas, to keep the pairs (got ", align,
            ")");
}

size_t Deframer::feed(InputStreams samples, size_t count) {
    require_size("samples", samples.size(), rx_);
    const cf32* rest[max_rx];
    size_t taken = 0;
    while (taken < count && ready() == 0) {
        for (size_t antenna = 0; antenna < rx_; ++antenna) rest[antenna] = samples[antenna] + taken;
        taken += reader_.feed({rest, rx_}, count - taken);
        advance();
    }
    return taken;
}

void Deframer::finish() {
    require(ready() == 0, "the items that are ready must be taken before the end");
    reader_.finish();
    advance();
}

void Deframer::advance() {
    while (ready() == 0 && (frame_ = reader_.next())) place(*frame_);
    Bystanders& bystanders = reader_.bystanders();
    bystanders.preambles.clear();
    if (std::exchange(other_frames_, bystanders.other_frames) != other_frames_) {
        status_.problem = problem_with(bystanders.other_format, tx_);
    }
}

void Deframer::place(const ReceivedFrame& frame) {
    const uint64_t items = frame.format.items(), first = frame.number * items;
    const double length = frame.format.samples();
    const double elapsed = std::max(frame.start - (last_ ? last_->end : 0), 0.0) / length;
    const bool follows = last_ && last_->format == frame.format && frame.number > last_->number &&
                         frame.number - last_->number <= elapsed + most_frames_dropped;
    if (follows) {
        status_.frames_lost += frame.number - last_->number - 1;
    } else {
        const bool saw_start = frame.number <= elapsed + 1.01;
        if (saw_start) status_.frames_lost += frame.number;
        padding_ = rounded_up(given_, align_) - given_;
        begins_ = true;
        next_item_ = saw_start ? 0 : rounded_up(first, align_);
    }
    erasures_ = first - std::min(first, next_item_);
    items_left_ = first + items - std::clamp(next_item_, first, first + items);
    next_item_ = std::max(next_item_, first + items);

    last_ = {frame.format, frame.number, frame.start + length};
    meter_.add(frame, follows);
    ++status_.frames_found;
    status_.problem.clear();
}

size_t Deframer::ready() const { return padding_ ? padding_ : erasures_ ? erasures_ : items_left_; }

Deframer::Piece Deframer::take(OutputStreams items, size_t room) {
    require_size("items", items.size(), outputs());
    Piece piece{std::min(ready(), room), {}, false};
    if (piece.count == 0) return piece;
    if (!padding_) {
        piece.first_item = next_item_ - items_left_ - erasures_;
        piece.begins = std::exchange(begins_, false);
    }
    if (uint64_t& zeros = padding_ ? padding_ : erasures_) {
        for (cf32* stream : items) std::fill_n(stream, piece.count, cf32{});
        zeros -= piece.count;
    } else {
        const size_t size = frame_->format.items();
        for (size_t k = 0; k < items.size(); ++k) {
            const cf32* row = k < rx_ ? &frame_->y[k * size] : &frame_->h[(k - rx_) * size];
            std::copy_n(row + size - items_left_, piece.count, items[k]);
        }
        items_left_ -= piece.count;
    }
    given_ += piece.count;
    advance();
    return piece;
}

LinkStatus Deframer::status() const {
    LinkStatus status = status_;
    meter_.report(status);
    return status;
}

}  // namespace hqam::waveforms
