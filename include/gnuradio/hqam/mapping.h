#pragma once

#include "gnuradio/hqam/frame_block.h"

namespace gr::hqam {

// A constellation with no refinement bits has no refinement port.

/// In: base, refinement. Out: symbols. A layer that ends first goes on as zeros.
class mapper final : public constellation_block {
public:
    mapper(const Constellation& constellation, bool packed);

private:
    void process(const Frames& frames) override;
    bool packed_;
};

/// In: labels. Out: symbols.
class label_mapper final : public constellation_block {
public:
    explicit label_mapper(const Constellation& constellation);

private:
    void process(const Frames& frames) override;
};

/// In: labels. Out: base, refinement. Zeros fill up a last packed byte.
class layer_splitter final : public constellation_block {
public:
    layer_splitter(const Constellation& constellation, bool packed);

private:
    void process(const Frames& frames) override;
    bool packed_;
};

/// In: LLRs in label order. Out: base LLRs, refinement LLRs.
class llr_splitter final : public constellation_block {
public:
    explicit llr_splitter(const Constellation& constellation);

private:
    void process(const Frames& frames) override;
};

}  // namespace gr::hqam
