#include "hqam/waveforms/frame_reader.h"

#include <algorithm>
#include <cmath>

#include "hqam/core/checks.h"
#include "sync/loops.h"
#include "waveforms/body_reader.h"

namespace hqam::waveforms {
namespace {

// The halves' correlation is S / (S + N) on a preamble. Noise passes this at one place in a
// million.
constexpr double least_correlation = 0.33;
// A frame that is found shows where those before it were. They are tried this far back.
constexpr int64_t look_back = 3 * 18'500;
constexpr int most_misses = 64;
constexpr double least_snr = 0.1, clear_snr = 4, least_noise_share = 0.01;
constexpr size_t plausibility_step = 13;
constexpr size_t most_preambles = 1 << 16;
constexpr double most_clock_error = 3e-4;
// Less than a symbol: where two antennas' gains are equal, the training repeats itself too.
constexpr int64_t preamble_distance = 160;
// A preamble is reported once no better one has followed, and its lead is in.
constexpr int64_t search_lag = LeadReader::ahead + preamble_distance + lead_prefix;

struct Pending {
    Lead lead;
    bool announced;
};

/// The frame that comes `steps` after this one.
Lead moved(Lead lead, int steps, double clock_error) {
    lead.start += steps * lead.announcement.format.samples() * (1 - clock_error);
    lead.announcement.number += steps;
    return lead;
}

/// Interference can pass for the pilots of an expected frame. Its echoes then seem to be
/// everywhere, or it is heard in only a few of the symbols or carriers.
bool is_plausible(const ReceivedFrame& frame, double usual_span) {
    const sync::Measurement& found = frame.measurement;
    if (!found.heard || (found.snr < clear_snr && found.delay_span > usual_span + 8)) return false;
    const size_t items = frame.format.items();
    std::vector<float> gains(items / plausibility_step);
    for (size_t path = 0; path < frame.h.size(); path += items) {
        for (size_t k = 0; k < gains.size(); ++k) {
            gains[k] += std::norm(frame.h[path + k * plausibility_step]);
        }
    }
    return sync::quantile(gains, 0.5) > least_snr;
}

}  // namespace

struct FrameReader::State {
    State(size_t rx, Content wanted, int antennas)
        : content(wanted), tx(antennas), history(rx), leads(rx), bodies(rx) {}

    void search();
    bool is_wanted(const FrameFormat& format);
    void queue(const Lead& lead);
    bool is_in(const Lead& lead) const;
    std::optional<Pending> take_next();
    bool read(const Pending& pending);
    void expect(const std::optional<Lead>& lead);
    int64_t searched_until() const {
        return finder.position() - History::zeros_before - search_lag;
    }

    const Content content;
    const int tx;
    History history;
    sync::RepeatFinder finder{fft_size / 2, preamble_distance, least_correlation};
    LeadReader leads;
    BodyReader bodies;

    std::vector<sync::Repeat> preambles;
    std::deque<Pending> waiting;
    /// The frame that should follow the last one that was read.
    std::optional<Lead> expected;
    int misses = 0;
    double clock_error = 0, delay_span = 0, noise = 0;
    /// Where the last frame that was given out ends, and where the last one that was found starts.
    double given_until = -lead_prefix, last_found = -INFINITY;

    bool finished = false;
    int64_t kept_from = INT64_MAX;
    Bystanders bystanders;
    ReceivedFrame frame;
};

void FrameReader::State::search() {
    const int64_t from = finder.position() - History::zeros_before;
    finder.scan(history.at(from), history.end() - from, preambles);
    size_t done = 0;
    for (; done < preambles.size(); ++done) {
        sync::Repeat preamble = preambles[done];
        preamble.position -= History::zeros_before;
        if (preamble.position + LeadReader::ahead > history.end()) break;
        if (preamble.position < last_found + lead_symbols * lead_symbol) continue;
        auto prior = expected;
        if (!waiting.empty()) prior = moved(waiting.back().lead, 1, clock_error);
        if (const auto lead = leads.behind_preamble(history, preamble, prior)) {
            last_found = lead->start;
            if (is_wanted(lead->announcement.format)) queue(*lead);
        } else if (bystanders.preambles.size() < most_preambles) {
            bystanders.preambles.push_back(preamble);
        }
    }
    preambles.erase(preambles.begin(), preambles.begin() + done);
}

bool FrameReader::State::is_wanted(const FrameFormat& format) {
    if (format.content == content && (tx == 0 || format.tx == tx)) return true;
    ++bystanders.other_frames;
    bystanders.other_format = format;
    return false;
}

void FrameReader::State::queue(const Lead& lead) {
    const double taken_until = waiting.empty() ? given_until : waiting.back().lead.end();
    const double earliest = std::max(taken_until - lead_symbol, lead.start - look_back);
    const int64_t room = (lead.start - earliest) / lead.announcement.format.samples();
    for (int back = std::min<int64_t>(room, lead.announcement.number); back > 0; --back) {
        waiting.push_back({moved(lead, -back, clock_error), false});
    }
    waiting.push_back({lead, true});
}

bool FrameReader::State::is_in(const Lead& lead) const {
    return finished ? lead.start < history.seen() : lead.end() <= history.end();
}

std::optional<Pending> FrameReader::State::take_next() {
    // An expected frame gives way to one that was found in its place.
    if (expected &&
        (waiting.empty() || waiting.front().lead.start > expected->end() - lead_symbol)) {
        if (!is_in(*expected)) return std::nullopt;
        history.extend_to(expected->start + LeadReader::ahead);
        const auto lead = leads.as_expected(history, *expected);
        if (lead && lead->announcement.format == expected->announcement.format)
            return {{*lead, true}};
        return {{*expected, false}};
    }
    if (waiting.empty() || !(finished || is_in(waiting.front().lead))) return std::nullopt;
    Pending pending = waiting.front();
    waiting.pop_front();
    // Its lead was read before the last frame's pilots had shown the timing.
    if (expected && std::abs(expected->start - pending.lead.start) < lead_symbol) {
        const auto lead = leads.as_expected(history, *expected);
        if (lead && lead->announcement.format == pending.lead.announcement.format) {
            pending.lead.start = lead->start;
        }
    }
    return pending;
}

bool FrameReader::State::read(const Pending& pending) {
    const Lead& lead = pending.lead;
    int64_t until = std::min(history.end(), history.seen());
    if (!waiting.empty())
        until = std::min<int64_t>(until, waiting.front().lead.start + lead_prefix);
    history.extend_to(finished ? lead.end() + lead_symbol : 0);
    bodies.read(history, lead, until, frame);
    frame.announced = pending.announced;

    Lead seen = lead;
    const sync::Measurement& found = frame.measurement;
    // Where the noise has gone too, another source has taken over, whose traces can fit any pilots.
    const bool has_noise = bodies.noise() >= least_noise_share * noise;
    const bool is_there = pending.announced || (has_noise && is_plausible(frame, delay_span));
    if (is_there && found.heard) {
        noise = bodies.noise();
        delay_span = found.delay_span;
        seen.tuning.offset = frame.offset;
        seen.start += 0.5 * (frame.start - lead.start);
        clock_error += 0.1 * (found.clock_error - clock_error);
        clock_error = std::clamp(clock_error, -most_clock_error, most_clock_error);
    }
    misses = is_there ? 0 : misses + 1;
    if (is_there) given_until = lead.end();
    expect(misses < most_misses ? std::optional(moved(seen, 1, clock_error)) : std::nullopt);
    return is_there;
}

void FrameReader::State::expect(const std::optional<Lead>& lead) {
    expected = lead;
    const double centre = lead ? lead->tuning.offset : 0;
    const double half_width = lead ? (highest_bin + 2.0) / fft_size : 0.5;
    for (size_t antenna = 0; antenna < history.rx(); ++antenna) {
        history.cleaner(antenna).expect_band(centre, half_width);
    }
}

FrameReader::FrameReader(int64_t rx, Content content, int tx)
    : state_(std::make_unique<State>(checked_rx(rx), content, tx ? checked_tx(tx) : 0)) {}

FrameReader::~FrameReader() = default;

size_t FrameReader::feed(InputStreams samples, size_t count) {
    State& state = *state_;
    require(!state.finished, "samples cannot follow the end of the stream");
    int64_t needed = std::min(state.kept_from, state.searched_until() - look_back);
    if (state.expected) needed = std::min<int64_t>(needed, state.expected->start);
    if (!state.waiting.empty())
        needed = std::min<int64_t>(needed, state.waiting.front().lead.start);
    state.history.forget_before(needed - LeadReader::behind);

    const int64_t before = state.history.end();
    const size_t taken = state.history.push(samples, count);
    if (state.history.end() > before) state.search();
    return taken;
}

void FrameReader::finish() {
    State& state = *state_;
    if (std::exchange(state.finished, true)) return;
    state.history.finish();
    state.history.extend_to(state.history.end() + 2 * search_lag);
    state.search();
}

const ReceivedFrame* FrameReader::next() {
    while (const auto pending = state_->take_next()) {
        if (state_->read(*pending)) return &state_->frame;
    }
    return nullptr;
}

size_t FrameReader::rx() const { return state_->history.rx(); }

int64_t FrameReader::seen() const { return state_->history.seen(); }

Bystanders& FrameReader::bystanders() { return state_->bystanders; }

void FrameReader::keep_from(int64_t position) { state_->kept_from = position; }

int64_t FrameReader::cleaned_until() const { return std::min(state_->history.end(), seen()); }

int64_t FrameReader::searched_until() const { return state_->searched_until(); }

void FrameReader::copy_cleaned(int64_t first, size_t count, OutputStreams samples) const {
    const History& history = state_->history;
    require_size("samples", samples.size(), history.rx());
    const int64_t from = std::max(first, history.first());
    const int64_t to = std::min<int64_t>(first + count, history.end());
    for (size_t antenna = 0; antenna < history.rx(); ++antenna) {
        std::fill_n(samples[antenna], count, cf32{});
        if (from < to)
            std::copy_n(history.at(antenna, from), to - from, samples[antenna] + (from - first));
    }
}

}  // namespace hqam::waveforms
