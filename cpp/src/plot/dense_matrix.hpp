// A window of a plot, as a dense matrix.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>

#include "recflow/matrix.hpp"
#include "support/parallel.hpp"
#include "support/require.hpp"

namespace recflow::detail {

inline std::size_t at(const Range& range, std::size_t place) {
    return range.start + place * range.step;
}

/// The place of an index in a range, or the range's count if it is not in it.
inline std::size_t place_in(const Range& range, std::size_t index) {
    const std::size_t offset = index - range.start;
    if (range.step == 1) return std::min(offset, range.count);
    return index >= range.start && offset % range.step == 0
               ? std::min(offset / range.step, range.count)
               : range.count;
}

inline void require_window(std::size_t height, std::size_t width, const Range& rows,
                           const Range& columns) {
    for (const auto& [range, size] : {std::pair{rows, height}, std::pair{columns, width}}) {
        require(range.step > 0 && range.step <= max_samples, "a range has a bad step");
        require(range.count == 0 || (range.start < size &&
                                     range.count - 1 <= (size - 1 - range.start) / range.step),
                "a range leaves the plot");
    }
}

inline void require_window(std::size_t height, std::size_t width, const Range& rows,
                           const Range& columns, const bool* out) {
    require_window(height, width, rows, columns);
    require(out != nullptr || rows.count == 0 || columns.count == 0, "the output is null");
}

/// Sets each cell of the window to `value(i, j)`.
template <class Value>
void fill(const Range& rows, const Range& columns, bool* out, Job job, const Value& value) {
    job.blocks(rows.count * columns.count, 65536, [&](std::size_t begin, std::size_t end, Job&) {
        std::size_t r = begin / columns.count;
        std::size_t c = begin % columns.count;
        for (std::size_t cell = begin; cell < end; ++cell) {
            out[cell] = value(at(rows, r), at(columns, c));
            if (++c == columns.count) {
                c = 0;
                ++r;
            }
        }
    });
}

}  // namespace recflow::detail
