// The packaged Viterbi decoders for terminated frames of constraint length 7, behind one interface.
// Each is set up once, and is given the 8-bit soft values that it works in.
#include <gnuradio/fec/cc_decoder.h>
#include <volk/volk.h>

#include <algorithm>
#include <array>
#include <string>
#include <vector>
#include <volk/volk_alloc.hh>

extern "C" {
#include <fec.h>
#include <osmocom/core/conv.h>
}

namespace {

constexpr int memory = 6, states = 1 << memory;

// 133, 171 and 165 in octal, reversed: these libraries have the newest bit at the bottom.
constexpr int polynomials[] = {0155, 0117, 0127};

struct Decoder {
    virtual ~Decoder() = default;
    virtual void decode(uint8_t* soft, uint8_t* data) = 0;
};

class GrFec : public Decoder {
public:
    explicit GrFec(int bits)
        : decoder_(gr::fec::code::cc_decoder::make(
              bits, memory + 1, 2, {polynomials[0], polynomials[1]}, 0, -1, CC_TERMINATED, false)) {
    }

    void decode(uint8_t* soft, uint8_t* data) override { decoder_->generic_work(soft, data); }

private:
    gr::fec::generic_decoder::sptr decoder_;
};

/// VOLK has only the search, so the way back through its decisions is written here.
class Volk : public Decoder {
public:
    explicit Volk(int bits) : bits_(bits), decisions_(bits + memory) {
        for (int k = 0; k < states; ++k) {
            branches_[k] = 255 * __builtin_parity(2 * (k % 32) & polynomials[k / 32]);
        }
    }

    void decode(uint8_t* soft, uint8_t* data) override {
        std::fill(costs_.begin(), costs_.end(), 63);
        costs_[0] = 0;
        std::fill(decisions_.begin(), decisions_.end(), 0);
        volk_8u_x4_conv_k7_r2_8u(&costs_[states], &costs_[0], soft,
                                 reinterpret_cast<uint8_t*>(decisions_.data()), bits_, memory,
                                 branches_.data());
        unsigned state = 0;
        for (int bit = bits_; bit-- > 0;) {
            data[bit] = decisions_[bit + memory] >> state & 1;
            state = state >> 1 | data[bit] << (memory - 1);
        }
    }

private:
    int bits_;
    volk::vector<uint64_t> decisions_;
    volk::vector<uint8_t> branches_ = volk::vector<uint8_t>(states);
    volk::vector<uint8_t> costs_ = volk::vector<uint8_t>(2 * states);
};

/// It puts out eight bits to a byte.
class Libfec : public Decoder {
public:
    explicit Libfec(int bits) : bits_(bits), decoder_(create_viterbi27(bits)) {}
    ~Libfec() override { delete_viterbi27(decoder_); }

    void decode(uint8_t* soft, uint8_t* data) override {
        init_viterbi27(decoder_, 0);
        update_viterbi27_blk(decoder_, soft, bits_ + memory);
        chainback_viterbi27(decoder_, data, bits_, 0);
    }

private:
    int bits_;
    void* decoder_;
};

/// Its soft values are signed, and positive for a 0.
class Osmocom : public Decoder {
public:
    Osmocom(int bits, int outputs) {
        for (int branch = 0; branch < 2 * states; ++branch) {
            next_state_[branch / 2][branch % 2] = branch % states;
            uint8_t& sent = next_output_[branch / 2][branch % 2];
            for (int k = 0; k < outputs; ++k) {
                sent = sent << 1 | __builtin_parity(branch & polynomials[k]);
            }
        }
        code_.N = outputs, code_.K = memory + 1, code_.len = bits, code_.term = CONV_TERM_FLUSH;
        code_.next_output = next_output_, code_.next_state = next_state_;
    }

    void decode(uint8_t* soft, uint8_t* data) override {
        osmo_conv_decode(&code_, reinterpret_cast<const sbit_t*>(soft), data);
    }

private:
    osmo_conv_code code_ = {};
    uint8_t next_output_[states][2] = {}, next_state_[states][2] = {};
};

}  // namespace

extern "C" {

/// Only libosmocore takes three outputs.
Decoder* make_viterbi(const char* library, int bits, int outputs) {
    const std::string name = library;
    if (name == "gr-fec") return new GrFec(bits);
    if (name == "VOLK") return new Volk(bits);
    if (name == "libfec") return new Libfec(bits);
    return new Osmocom(bits, outputs);
}

/// The frames are `code_bits` and `data_bits` bytes apart.
void run_viterbi(Decoder* decoder, int frames, uint8_t* soft, int code_bits, uint8_t* data,
                 int data_bits) {
    for (int k = 0; k < frames; ++k) decoder->decode(soft + k * code_bits, data + k * data_bits);
}
}
