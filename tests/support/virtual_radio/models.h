// The habits of real devices, as their SoapySDR and UHD drivers show them.
#pragma once

#include <SoapySDR/Types.hpp>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

using Gains = std::vector<std::pair<std::string, SoapySDR::Range>>;

struct Model {
    size_t transmitters = 1, receivers = 1;
    SoapySDR::RangeList rates, frequencies, bandwidths;
    Gains transmit_gains, receive_gains;
    std::vector<std::string> antennas;
    int bits = 12;
    /// The most samples that one call moves, and the most that the device holds.
    size_t buffer = 4096, queue = 1 << 20;
    /// Samples move only in full buffers, and the end of a burst does not send a partial one.
    bool whole_buffers = false;
    /// It has a clock, timed bursts and reference inputs.
    bool timed = false;
    /// It has automatic gain, and corrects its crystal in whole parts per million.
    bool tuner = false;
    bool reports_status = true;
    /// The rate is this divided by a whole number, unless it is 0.
    double master_clock = 0;
    /// How fast its crystal runs.
    double ppm = 0;
};

inline Model model_named(const std::string& name) {
    Model model;
    if (name == "hackrf") {
        for (int rate = 1; rate <= 20; ++rate) model.rates.emplace_back(rate * 1e6, rate * 1e6);
        for (double width : {1.75e6, 2.5e6, 3.5e6, 5e6, 7e6, 10e6, 20e6, 28e6})
            model.bandwidths.emplace_back(width, width);
        model.frequencies = {{0, 7.25e9}};
        model.transmit_gains = {{"VGA", {0, 47, 1}}, {"AMP", {0, 14, 14}}};
        model.receive_gains = {{"LNA", {0, 40, 8}}, {"AMP", {0, 14, 14}}, {"VGA", {0, 62, 2}}};
        model.antennas = {"TX/RX"};
        model.bits = 8;
        model.buffer = 131072;
        model.queue = 15 * model.buffer;
        model.whole_buffers = true;
    } else if (name == "rtlsdr") {
        model.transmitters = 0;
        model.rates = {{225001, 300000}, {900001, 3200000}};
        model.bandwidths = {{0, 8e6}};
        model.frequencies = {{24e6, 1764e6}};
        model.receive_gains = {{"TUNER", {0, 49.6}}};
        model.antennas = {"RX"};
        model.bits = 8;
        model.buffer = 131072;
        model.queue = 15 * model.buffer;
        model.whole_buffers = model.tuner = true;
        model.ppm = 62;
    } else if (name == "pluto") {
        model.rates = {{25e6 / 96, 61.44e6}};
        model.bandwidths = {{0.2e6, 10e6}};
        model.frequencies = {{70e6, 6e9}};
        model.transmit_gains = {{"PGA", {0, 89}}};
        model.receive_gains = {{"PGA", {0, 73}}};
        model.antennas = {"A"};
        model.queue = 4 * model.buffer;
        model.whole_buffers = true;
        model.reports_status = false;
    } else if (name == "dual") {
        model.transmitters = model.receivers = 2;
        model.rates = {{200e6 / 512, 25e6}};
        model.master_clock = 200e6;
        model.bandwidths = {{0.2e6, 56e6}};
        model.frequencies = {{50e6, 6e9}};
        model.transmit_gains = model.receive_gains = {{"PGA", {0, 60, 0.5}}};
        model.antennas = {"TX/RX", "RX2"};
        model.timed = true;
    } else {
        throw std::runtime_error("no virtual radio is called " + name);
    }
    return model;
}
