#include "lines/plot_bits.hpp"

#include <algorithm>
#include <cstring>
#include <functional>

namespace recflow::detail {
namespace {

constexpr std::size_t groups_a_word = 64 / fan;
constexpr std::size_t box_trials = 64;

}  // namespace

Factor::Factor(const Points& points, double threshold, const Shape& shape, const Job& job)
    : points_(&points),
      reach_{threshold, {}},
      first_column_(shape.first_column),
      key_(points.key_at<double>(threshold)),
      is_coarse_(float32_resolves(points, threshold)) {
    if (is_coarse_) {
        coarse_ = filter_for<float>(shape, job);
    } else {
        exact_ = filter_for<double>(shape, job);
    }
}

template <class T>
Factor::Filter<T> Factor::filter_for(const Shape& shape, const Job& job) const {
    const double error = is_coarse_ ? points_->coarse_error(threshold()) : 0;
    Filter<T> filter{
        points_->key_at<T>(threshold() + error), points_->key_at<T>(threshold() - error), {}};
    const std::size_t dimension = points_->dimension();
    const auto interval = [&](std::size_t c, std::size_t group) {
        const T* values = points_->coordinates<T>()[c] + first_column_;
        return interval_in(values, group * fan, std::min((group + 1) * fan, shape.columns));
    };
    std::size_t apart = 0;
    for (std::size_t trial = 0; trial < box_trials; ++trial) {
        const auto gap = [&](std::size_t c) {
            const auto [low, high] = interval(c, scramble(trial) % divide_up(shape.columns, fan));
            const T own = points_->coordinates<T>()[c][scramble(trial + box_trials) % shape.rows];
            return double{std::max({T{0}, low - own, own - high})};
        };
        apart += key_of(points_->metric(), dimension, gap) > filter.limit ? 1U : 0U;
    }
    if (3 * apart < box_trials) return filter;
    const std::size_t groups = divide_up(shape.words() * groups_a_word, fan) * fan;
    filter.boxes.resize(2 * groups * dimension);
    for (std::size_t at = 0; at < groups * dimension; ++at) {
        job.poll_at(at);
        const std::size_t group = at / dimension;
        T* lower =
            &filter.boxes[2 * fan * (group / fan * dimension + at % dimension) + group % fan];
        std::tie(lower[0], lower[fan]) = interval(at % dimension, group);
    }
    return filter;
}

template <class T>
void Factor::compare_with(const Filter<T>& filter, std::size_t row, std::size_t rows, Tile tile,
                          RowBits& bits) const {
    const std::size_t first = first_column_ + 64 * tile.first;
    const T* boxes = filter.boxes.empty()
                         ? nullptr
                         : &filter.boxes[2 * tile.first * groups_a_word * points_->dimension()];
    const RowSweep<T> sweep{points_->coordinates<T>(),
                            points_->dimension(),
                            row,
                            rows,
                            first,
                            tile.words * groups_a_word,
                            boxes,
                            filter.limit,
                            filter.sure_limit};
    if (!kernels_for<T>(points_->metric()).compare_rows(sweep, bits)) return;
    for (std::size_t r = 0; r < rows; ++r) {
        if (std::memcmp(bits.found[r], bits.sure[r], sweep.groups * sizeof(GroupBits)) == 0)
            continue;
        for (std::size_t group = 0; group < sweep.groups; ++group) {
            GroupBits& found = bits.found[r][group];
            for (std::uint64_t unsure = static_cast<GroupBits>(found ^ bits.sure[r][group]);
                 unsure != 0; unsure &= unsure - 1) {
                const std::size_t lane = lowest_bit(unsure);
                if (points_->key(row + r, first + group * fan + lane) > key_)
                    found ^= static_cast<GroupBits>(1U << lane);
            }
        }
    }
}

void Factor::compare(std::size_t row, std::size_t rows, Tile tile, RowBits& bits) const {
    if (is_coarse_) {
        compare_with(coarse_, row, rows, tile, bits);
    } else {
        compare_with(exact_, row, rows, tile, bits);
    }
}

void RowReader::read(std::size_t row, Tile tile, std::uint64_t* bits) {
    const auto exists = [&](std::size_t state) {
        return state < plot_->shape().rows && plot_->frame().is_present(state);
    };
    if (row - first_row_ >= rows_ || tile.first != tile_.first || tile.words != tile_.words) {
        for (rows_ = 0; rows_ < rows_together && exists(row + rows_);) ++rows_;
        if (rows_ == 0) {
            std::fill_n(bits, tile.words, 0);
            return;
        }
        first_row_ = row;
        tile_ = tile;
        for (std::size_t f = 0; f < held_.size(); ++f)
            plot_->factors()[f].compare(row, rows_, tile, held_[f]);
    }
    GroupBits* found = held_[0].found[row - first_row_];
    for (std::size_t f = 1; f < held_.size(); ++f) {
        std::transform(found, found + tile.words * groups_a_word, held_[f].found[row - first_row_],
                       found, std::bit_and<>());
    }
    std::memcpy(bits, found,
                tile.words * sizeof(std::uint64_t));  // all our platforms are little-endian
    const std::size_t from = !plot_->frame().has_missing() ? tile.words - 1 : 0;
    std::transform(bits + from, bits + tile.words,
                   &plot_->frame().present_columns()[tile.first + from], bits + from,
                   std::bit_and<>());
}

Descent::Descent(const Plot& plot, const Job& job) : plot_(&plot) {
    for (const Factor& factor : plot.factors()) {
        coarse_.emplace_back(factor.points(), factor.threshold(), job);
        exact_.emplace_back(factor.points(), factor.threshold(), job);
    }
}

template <class T>
void Descent::keep_recurrent(Front<T>& front, std::size_t row,
                             const std::vector<Index>& diagonals) {
    found_.assign(diagonals.size(), 0);
    front.live = diagonals;
    if (front.reach(row, [](Index) {})) {
        front.sweep(row, [&](const Hit& hit) {
            found_[hit.place] = front.recurrent_rows(hit, row, diagonals[hit.place]);
        });
    }
    std::transform(bits_.begin(), bits_.end(), found_.begin(), bits_.begin(), std::bit_and<>());
}

const std::vector<std::uint64_t>& Descent::bits(std::size_t row,
                                                const std::vector<Index>& diagonals) {
    const Shape& shape = plot_->shape();
    bits_.resize(diagonals.size());
    for (std::size_t d = 0; d < diagonals.size(); ++d) {
        const std::size_t early =
            shape.first_column - std::min(shape.first_column, row + diagonals[d]);
        bits_[d] = low_bits(shape.rows - std::min(row, shape.rows)) & ~low_bits(early);
    }
    for (std::size_t f = 0; f < coarse_.size(); ++f) {
        if (plot_->factors()[f].is_coarse()) {
            keep_recurrent(coarse_[f], row, diagonals);
        } else {
            keep_recurrent(exact_[f], row, diagonals);
        }
    }
    return bits_;
}

}  // namespace recflow::detail
