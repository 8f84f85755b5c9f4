// What a frame_block does beside its streams: it takes commands, and warns of wrong wiring.
#include <cmath>

#include "gnuradio/hqam/frame_block.h"
#include "hqam/core/checks.h"

namespace gr::hqam {
namespace {

// As many items in a row as sound input practically never has.
constexpr size_t suspect_weights = 8;
constexpr size_t suspect_bytes = 64;

struct Command {
    std::optional<double> alpha, angle, snr_db;

    void add(const pmt::pmt_t& entry) {
        ::hqam::require(pmt::is_pair(entry) && pmt::is_symbol(pmt::car(entry)),
                        "it must be a pair of a name and a number, or a dictionary of them");
        const std::string name = pmt::symbol_to_string(pmt::car(entry));
        ::hqam::require(name == "alpha" || name == "angle" || name == "snr_db",
                        "the name must be alpha, angle or snr_db (got ", name, ")");
        const pmt::pmt_t value = pmt::cdr(entry);
        ::hqam::require(pmt::is_real(value) || pmt::is_integer(value), name,
                        " must be a real number (got ", pmt::write_string(value), ")");
        (name == "alpha" ? alpha : name == "angle" ? angle : snr_db) = pmt::to_double(value);
    }
};

}  // namespace

bool frame_block::start() {
    if (wiring_check_) {
        const auto self = std::static_pointer_cast<block>(shared_from_this());
        for (const std::string& fault : wiring_check_(self)) GR_LOG_WARN(d_logger, fault);
    }
    return block::start();
}

void frame_block::obey(const pmt::pmt_t& message) {
    try {
        Command command;
        if (pmt::is_pair(message) && pmt::is_pair(pmt::car(message))) {
            for (pmt::pmt_t rest = message; !pmt::is_null(rest); rest = pmt::cdr(rest)) {
                command.add(pmt::car(rest));
            }
        } else {
            command.add(message);
        }
        if (command.alpha || command.angle) reshape(command.alpha, command.angle);
        if (command.snr_db) set_snr_db(*command.snr_db);
    } catch (const std::exception& error) {
        GR_LOG_WARN(d_logger, std::string("ignoring a command: ") + error.what());
    }
}

bool frame_block::examine(Doubt& doubt, const void* items, size_t count) {
    const auto warn = [&](const char* text) {
        GR_LOG_WARN(d_logger, "input " + std::to_string(doubt.port) + text);
        return true;
    };
    for (size_t k = 0; k < count; ++k) {
        if (doubt.content == Content::weights) {
            const cf32 w = static_cast<const cf32*>(items)[k];
            // h * conj(h) leaves a rounding error in the imaginary part.
            if (std::abs(w.imag()) > 1e-6f * std::abs(w.real())) return true;
            if (w.real() > 0 && ++doubt.suspects == suspect_weights) {
                return warn(
                    " has weights w with no imaginary part, which erases every Q. A weight "
                    "is wI + j wQ: send a real one through Float to Weight (float_to_weight).");
            }
            continue;
        }
        const uint8_t byte = static_cast<const uint8_t*>(items)[k];
        const bool packed = doubt.content == Content::packed_bits;
        if (byte > 1) {
            return packed ||
                   warn(
                       " has bytes above 1, but the block takes one bit from each byte "
                       "and drops the other seven. Unpack them, or set it to packed bytes.");
        }
        doubt.any_ones |= byte == 1;
        if (++doubt.suspects < suspect_bytes) continue;
        return !packed || !doubt.any_ones ||
               warn(
                   " has only 0s and 1s, but the block takes eight bits from each byte. If these "
                   "are single bits, set it to one bit each (packed=False).");
    }
    return false;
}

}  // namespace gr::hqam
