#pragma once

#include <optional>

#include "gnuradio/hqam/frame_block.h"
#include "hqam/diversity/nary.h"

namespace gr::hqam {

/// In: symbols, phase layer. Out: antenna 1, antenna 2.
///
/// An input that ends first goes on as zero bits; for the symbols that is the point of label 0.
class nary_encoder final : public constellation_block {
public:
    nary_encoder(const Constellation& constellation, const ::hqam::NaryAlamouti& scheme,
                 bool packed);

private:
    void fill(size_t port, void* items, size_t count) override;
    void process(const Frames& frames) override;
    ::hqam::NaryAlamouti scheme_;
    bool packed_;
    std::vector<uint8_t> phases_;
};

/// In: as the Alamouti combiner. Out: labels and the phase layer if `method` is "ml", or the LLRs
/// of both if it is "exact" or "maxlog".
class nary_detector final : public constellation_block {
public:
    nary_detector(const Constellation& constellation, const ::hqam::NaryAlamouti& scheme,
                  int64_t rx, double snr_db, const std::string& method, bool packed);
    void set_snr_db(double snr_db) override;

private:
    void process(const Frames& frames) override;
    ::hqam::NaryAlamouti scheme_;
    size_t rx_;
    double noise_variance_;
    std::optional<::hqam::LlrMethod> soft_;
    bool packed_;
    std::vector<uint8_t> phases_;
};

}  // namespace gr::hqam
