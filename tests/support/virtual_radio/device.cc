// A SoapySDR module for the tests, with the driver name "virtual". Its arguments are:
//   model      hackrf, rtlsdr, pluto or dual
//   air        the file that it sends to or receives from
//   log        a file that gets a line for each setting
//   ppm, queue in place of the model's
//   path, noise, spike   the gain of the path, the noise's RMS and the DC offset
//   opens_in   the seconds that opening takes
//   fail       setup or activate
//   slip_at    seconds after which it underflows or overflows once
//   late       the number of timed bursts that are late
//   unplug_at  seconds after which it is gone; then is error, silence, throw or hang
//   reference  absent, if nothing is connected to its clock and time inputs
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Logger.hpp>
#include <SoapySDR/Registry.hpp>
#include <fstream>
#include <map>
#include <memory>

#include "streams.h"

namespace {

using SoapySDR::Kwargs;
using SoapySDR::RangeList;
using SoapySDR::Stream;
using Names = std::vector<std::string>;
using Name = const std::string&;

class VirtualRadio : public SoapySDR::Device {
public:
    explicit VirtualRadio(const Kwargs& arguments)
        : arguments_(arguments), model_(model_named(text("model"))) {
        model_.ppm = number("ppm", model_.ppm);
        model_.queue = size_t(number("queue", model_.queue));
        pause_for(number("opens_in", 0));
    }

    std::string getDriverKey() const override { return "virtual"; }
    std::string getHardwareKey() const override { return text("model"); }
    size_t getNumChannels(int direction) const override {
        return direction == SOAPY_SDR_TX ? model_.transmitters : model_.receivers;
    }

    Names listAntennas(int, size_t) const override { return model_.antennas; }
    void setAntenna(int, size_t channel, Name name) override { log("antenna", channel, name); }

    Names listGains(int direction, size_t) const override {
        Names names;
        for (const auto& [name, range] : gains(direction)) names.push_back(name);
        return names;
    }
    SoapySDR::Range getGainRange(int direction, size_t, Name wanted) const override {
        for (const auto& [name, range] : gains(direction))
            if (name == wanted) return range;
        return {};
    }
    void setGain(int direction, size_t channel, Name name, double gain) override {
        const auto range = getGainRange(direction, channel, name);
        if (range.step()) gain = range.step() * std::floor(gain / range.step());
        set(name, channel, std::clamp(gain, range.minimum(), range.maximum()));
    }
    double getGain(int, size_t, Name name) const override { return values_[name]; }
    bool hasGainMode(int, size_t) const override { return model_.tuner; }
    void setGainMode(int, size_t channel, bool automatic) override {
        set("agc", channel, automatic);
    }

    // The RTL-SDR's driver lists its correction as a frequency, which UHD takes for a mixer.
    Names listFrequencies(int, size_t) const override {
        return model_.tuner ? Names{"RF", "CORR"} : Names{"RF"};
    }
    RangeList getFrequencyRange(int, size_t, Name name) const override {
        return name == "RF" ? model_.frequencies : RangeList{{-1000, 1000}};
    }
    void setFrequency(int, size_t channel, Name name, double value, const Kwargs&) override {
        const auto range = getFrequencyRange(0, 0, name).front();
        set(name, channel, std::trunc(std::clamp(value, range.minimum(), range.maximum())));
    }
    double getFrequency(int, size_t, Name name) const override { return values_[name]; }
    bool hasFrequencyCorrection(int, size_t) const override { return model_.tuner; }
    void setFrequencyCorrection(int, size_t channel, double ppm) override {
        set("CORR", channel, std::trunc(ppm));
    }
    double getFrequencyCorrection(int, size_t) const override { return values_["CORR"]; }

    RangeList getSampleRateRange(int, size_t) const override { return model_.rates; }
    void setSampleRate(int, size_t channel, double rate) override {
        const auto holds = [&](auto range) {
            return range.minimum() <= rate && rate <= range.maximum();
        };
        if (std::none_of(model_.rates.begin(), model_.rates.end(), holds))
            throw std::runtime_error("setSampleRate failed");
        const double clock = model_.master_clock;
        set("rate", channel, clock ? clock / std::round(clock / rate) : rate);
    }
    double getSampleRate(int, size_t) const override { return values_["rate"]; }

    RangeList getBandwidthRange(int, size_t) const override { return model_.bandwidths; }
    void setBandwidth(int, size_t channel, double width) override {
        set("bandwidth", channel, width);
    }
    double getBandwidth(int, size_t) const override { return values_["bandwidth"]; }

    Names listClockSources() const override {
        return model_.timed ? Names{"internal", "external", "gpsdo"} : Names{};
    }
    Names listTimeSources() const override { return listClockSources(); }
    void setClockSource(Name source) override { log("clock", 0, clock_source_ = source); }
    std::string getClockSource() const override { return clock_source_; }
    void setTimeSource(Name source) override { log("time", 0, source); }
    Names listSensors() const override {
        return model_.timed ? Names{"ref_locked", "gps_locked"} : Names{};
    }
    SoapySDR::ArgInfo getSensorInfo(Name name) const override {
        SoapySDR::ArgInfo info;
        info.key = info.name = name;
        info.type = SoapySDR::ArgInfo::BOOL;
        return info;
    }
    std::string readSensor(Name) const override {
        return has_reference() && seconds_now() > epoch_ + 0.3 ? "true" : "false";
    }
    bool hasHardwareTime(Name) const override { return model_.timed; }
    long long getHardwareTime(Name what) const override {
        const double time = model_.timed ? seconds_now() - epoch_ : 0;
        return 1e9 * (what != "PPS" ? time : has_reference() ? std::floor(time) : 0);
    }

    Names getStreamFormats(int, size_t) const override { return {"CF32"}; }
    Stream* setupStream(int direction, Name format, const std::vector<size_t>& channels,
                        const Kwargs&) override {
        if (text("fail") == "setup" || format != "CF32" ||
            channels.size() > getNumChannels(direction))
            throw std::runtime_error("setupStream failed: the interface is busy");
        const double crystal = 1 + 1e-6 * (model_.ppm - values_["CORR"]);
        const StreamSettings settings{model_,
                                      text("air"),
                                      channels.size(),
                                      values_["rate"] * crystal,
                                      values_["RF"] * crystal,
                                      epoch_,
                                      number("slip_at", INFINITY),
                                      int(number("late", 0)),
                                      float(number("path", 1)),
                                      float(number("noise", 0.004)),
                                      float(number("spike", 0))};
        gone_at_ = seconds_now() + number("unplug_at", INFINITY);
        if (direction == SOAPY_SDR_TX) {
            transmitter_ = std::make_unique<Transmitter>(settings);
            return reinterpret_cast<Stream*>(transmitter_.get());
        }
        receiver_ = std::make_unique<Receiver>(settings);
        return reinterpret_cast<Stream*>(receiver_.get());
    }
    void closeStream(Stream* stream) override {
        if (!is_transmitter(stream)) return receiver_.reset();
        transmitter_->stop();
        transmitter_.reset();
    }
    size_t getStreamMTU(Stream*) const override { return model_.buffer; }

    int activateStream(Stream* stream, int flags, long long time_ns, size_t) override {
        if (text("fail") == "activate") return SOAPY_SDR_STREAM_ERROR;
        if (flags && !model_.timed) return SOAPY_SDR_NOT_SUPPORTED;
        if (!is_transmitter(stream)) receiver_->start(flags & SOAPY_SDR_HAS_TIME, time_ns);
        return 0;
    }
    int deactivateStream(Stream* stream, int, long long) override {
        if (seconds_now() > gone_at_) return SOAPY_SDR_STREAM_ERROR;
        is_transmitter(stream) ? transmitter_->stop() : receiver_->stop();
        return 0;
    }
    int readStream(Stream*, void* const* buffers, size_t count, int& flags, long long& time_ns,
                   long timeout_us) override {
        if (seconds_now() > gone_at_) return gone(timeout_us);
        const int result =
            within(timeout_us, [&] { return receiver_->read(buffers, count, flags, time_ns); });
        if (result == SOAPY_SDR_OVERFLOW) SoapySDR::log(SOAPY_SDR_SSI, "O");
        return result;
    }
    int writeStream(Stream*, const void* const* buffers, size_t count, int& flags,
                    long long time_ns, long timeout_us) override {
        if (seconds_now() > gone_at_) return gone(timeout_us);
        if (text("fail") == "activate") return SOAPY_SDR_STREAM_ERROR;
        return within(timeout_us,
                      [&] { return transmitter_->write(buffers, count, flags, time_ns); });
    }
    int readStreamStatus(Stream*, size_t&, int& flags, long long&, long timeout_us) override {
        flags = 0;
        if (!model_.reports_status) return SOAPY_SDR_NOT_SUPPORTED;
        return within(timeout_us, [&] { return transmitter_->next_event(); });
    }

private:
    std::string text(Name key) const { return arguments_.count(key) ? arguments_.at(key) : ""; }
    double number(Name key, double otherwise) const {
        return text(key).empty() ? otherwise : std::stod(text(key));
    }
    const Gains& gains(int direction) const {
        return direction == SOAPY_SDR_TX ? model_.transmit_gains : model_.receive_gains;
    }
    bool has_reference() const { return text("reference") != "absent"; }
    bool is_transmitter(Stream* stream) const {
        return stream == reinterpret_cast<Stream*>(transmitter_.get());
    }
    void log(Name name, size_t channel, Name value) const {
        std::ofstream(text("log"), std::ios::app) << name << channel << ' ' << value << '\n';
    }
    void set(Name name, size_t channel, double value) {
        log(name, channel, std::to_string(values_[name] = value));
    }
    int gone(long timeout_us) const {
        const std::string habit = text("then");
        if (habit == "throw") throw std::runtime_error("LIBUSB_ERROR_NO_DEVICE");
        if (habit != "silence" && habit != "hang") return SOAPY_SDR_STREAM_ERROR;
        pause_for(habit == "hang" ? 1000 : 1e-6 * timeout_us);
        return SOAPY_SDR_TIMEOUT;
    }

    Kwargs arguments_;
    Model model_;
    mutable std::map<std::string, double> values_{{"rate", 1e6}};
    std::string clock_source_ = "internal";
    double epoch_ = seconds_now(), gone_at_ = INFINITY;
    std::unique_ptr<Transmitter> transmitter_;
    std::unique_ptr<Receiver> receiver_;
};

SoapySDR::KwargsList find(const Kwargs& arguments) {
    if (arguments.count("model")) return {arguments};
    // A search finds these, and leaves a trace so that a test can tell that there was one.
    std::ofstream("searched");
    return {{{"model", "hackrf"}}, {{"model", "rtlsdr"}}, {{"model", "dual"}}};
}

SoapySDR::Device* make(const Kwargs& arguments) { return new VirtualRadio(arguments); }

const SoapySDR::Registry registry("virtual", find, make, SOAPY_SDR_ABI_VERSION);

}  // namespace
