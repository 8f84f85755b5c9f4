#pragma once

#include "gnuradio/hqam/frame_block.h"
#include "hqam/detection/detectors.h"

namespace gr::hqam {

/// In: z, and optionally w. Without w, both axes weigh 1 / N0 at `snr_db`.
class weighted_block : public constellation_block {
public:
    void set_snr_db(double snr_db) override;

protected:
    weighted_block(const std::string& name, const Constellation& constellation, double snr_db,
                   const Ports& inputs, const Ports& outputs);

    Span<const cf32> weights(const Frames& frames) const;

private:
    cf32 uniform_weight_;
};

/// In: z, w. Out: labels. `method` is "ml", "two-stage" or "exhaustive".
class detector final : public weighted_block {
public:
    detector(const Constellation& constellation, const std::string& method);

private:
    void check_replacement(const Constellation& constellation) const override;
    void process(const Frames& frames) override;
    std::string name_;
    ::hqam::Detector method_;
};

/// In: z, w, and optionally priors. Out: LLRs. `method` is "exact" or "maxlog".
class llr_demapper final : public weighted_block {
public:
    llr_demapper(const Constellation& constellation, const std::string& method, double scale,
                 double snr_db);
    void set_scale(double scale);

private:
    void process(const Frames& frames) override;
    ::hqam::LlrMethod method_;
    double scale_;
};

}  // namespace gr::hqam
