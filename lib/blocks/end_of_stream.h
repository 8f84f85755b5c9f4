#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

namespace gr::hqam {

/// The items that an input holds now, which may be more than the scheduler counted.
inline size_t items_waiting(const gr::block& block, size_t port) {
    const auto reader = block.detail()->input(port);
    const thread::scoped_lock lock(*reader->mutex());
    return reader->items_available();
}

/// Whether an input will never hold more than `items_left` items.
inline bool has_ended(const gr::block& block, size_t port, size_t items_left) {
    // The writer may have added its last items since the scheduler counted, so count again.
    const auto reader = block.detail()->input(port);
    const thread::scoped_lock lock(*reader->mutex());
    return reader->done() && static_cast<size_t>(reader->items_available()) <= items_left;
}

}  // namespace gr::hqam
