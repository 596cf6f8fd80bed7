// Rules out hundreds of cells with one load.
//
// For a slab of about 2,000 columns, each bin of states gets a bitmap of the columns that come
// within the threshold of its box. A row can recur only where its bin's bitmap has a bit. The
// bitmaps stay in the second-level cache while all the rows go past.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "flood/state_bins.hpp"
#include "kernels/dispatch.hpp"
#include "plot/time_boxes.hpp"

namespace recflow::detail {

constexpr std::size_t slab_columns = 64 * (slab_words - 1);

template <class T>
class BitmapIndex {
public:
    /// Of the slab from `column` on. `limit` is a key that no recurrent pair exceeds.
    BitmapIndex(const Points& points, const StateBins<T>& bins, T limit, std::size_t column,
                const Job& job)
        : points_(points),
          bins_(bins),
          limit_(limit),
          column_(column),
          words_(std::min(slab_words - 1, divide_up(points.size() - column, 64))),
          bitmaps_(bitmap_count() * slab_words + 1),
          union_(bitmap_count()),
          point_(2 * points.dimension()) {
        std::fill_n(bitmaps_.data(), bitmap_count() * slab_words + 1, 0);
        for (std::size_t w = 0; w < words_; ++w)
            present_[w] = points.present_cells(column + 64 * w, 0);
        std::vector<std::pair<T, T>> slab_box;
        slab_box.reserve(points.dimension());
        for (std::size_t c = 0; c < points.dimension(); ++c)
            slab_box.push_back(
                interval_in(points.coordinates<T>()[c], column, column + 64 * words_));
        for (std::size_t bin = 0; bin < bins.size(); ++bin) {
            if (bin % 128 == 0) job.poll();
            if (may_be_near(bins.box(bin), slab_box)) fill(bin, bins.box(bin));
        }
    }

    /// Of the `live` diagonals, as in SlabChunk, lists those that may recur where the chunk from
    /// `row` on crosses the slab.
    void list_marked(std::size_t row, const std::uint64_t* live, std::vector<Index>& diagonals) {
        const std::int16_t* rows = bitmaps_of_rows(row);
        // In a smooth series, most chunks come near no column of the slab.
        const auto is_empty = [&](std::int16_t bitmap) {
            return union_[static_cast<std::size_t>(bitmap)] == 0;
        };
        if (std::all_of(rows, rows + chunk_rows, is_empty)) {
            diagonals.clear();
            return;
        }
        const SlabChunk chunk{bitmaps_.data(), rows, live, static_cast<Index>(column_ - row - 64)};
        diagonals.assign(marked_.data(), marked_.data() + list_marked_(chunk, marked_.data()));
    }

private:
    /// One for each bin, an empty one for absent states, and one for each row of a chunk in case it
    /// is a stray.
    std::size_t bitmap_count() const { return bins_.size() + 1 + chunk_rows; }

    /// A slab of a smooth series comes near few bins. One coordinate's part of a key is never more
    /// than the key, as computed.
    bool may_be_near(const T* box, const std::vector<std::pair<T, T>>& slab_box) const {
        for (std::size_t c = 0; c < slab_box.size(); ++c) {
            const T gap = std::max(
                {T{0}, box[2 * c] - slab_box[c].second, slab_box[c].first - box[2 * c + 1]});
            if ((points_.metric() == Metric::euclidean ? gap * gap : gap) > limit_) return false;
        }
        return true;
    }

    void fill(std::size_t bitmap, const T* box) {
        std::uint64_t* bits = &bitmaps_[bitmap * slab_words + 1];
        kernels_for<T>(points_.metric())
            .near_box({points_.coordinates<T>(), points_.dimension(), column_, words_, box, limit_},
                      bits);
        std::uint64_t any = 0;
        for (std::size_t w = 0; w < words_; ++w) {
            bits[w] &= present_[w];
            any |= bits[w];
        }
        union_[bitmap] = any;
    }

    const std::int16_t* bitmaps_of_rows(std::size_t row) {
        const std::int16_t* bins = bins_.from(row);
        const std::int16_t stray = bins_.stray();
        std::int16_t greatest = 0;
        for (std::size_t r = 0; r < chunk_rows; ++r) greatest = std::max(greatest, bins[r]);
        if (greatest != stray) return bins;
        for (std::size_t r = 0; r < chunk_rows; ++r) {
            with_strays_[r] = bins[r];
            if (bins[r] != stray) continue;
            for (std::size_t c = 0; c < points_.dimension(); ++c)
                point_[2 * c] = point_[2 * c + 1] = points_.coordinates<T>()[c][row + r];
            const std::size_t spare = bins_.size() + 1 + r;
            fill(spare, point_.data());
            with_strays_[r] = static_cast<std::int16_t>(spare);
        }
        return with_strays_.data();
    }

    const Points& points_;
    const StateBins<T>& bins_;
    T limit_;
    std::size_t column_;
    std::size_t words_;
    decltype(BitKernels::list_marked) list_marked_ = bit_kernels_in_use().list_marked;
    Buffer<std::uint64_t> bitmaps_;
    std::vector<std::uint64_t> union_;  ///< Of each bitmap's words.
    std::array<std::uint64_t, slab_words> present_{};
    std::vector<T> point_;  ///< A stray, as a box.
    std::array<std::int16_t, chunk_rows> with_strays_{};
    std::array<Index, 64 * (slab_words + 1)> marked_{};
};

}  // namespace recflow::detail
