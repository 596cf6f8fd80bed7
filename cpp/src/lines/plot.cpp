#include "lines/plot.hpp"

#include <cstring>

namespace recflow::detail {
namespace {

constexpr std::size_t groups_a_word = 64 / fan;
constexpr std::size_t box_trials = 64;

}  // namespace

Factor::Factor(const Points& points, double threshold, const Shape& shape, const Job& job)
    : points_(&points),
      first_column_(shape.first_column),
      threshold_(threshold),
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
    const double error = is_coarse_ ? points_->coarse_error(threshold_) : 0;
    Filter<T> filter{
        points_->key_at<T>(threshold_ + error), points_->key_at<T>(threshold_ - error), {}};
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
void Factor::compare_with(const Filter<T>& filter, std::size_t row, std::size_t first_word,
                          std::size_t words, std::uint64_t* bits) const {
    constexpr std::size_t most = tile_words * groups_a_word;
    GroupBits groups[most];
    std::uint32_t list[most + 2 * fan];
    const std::size_t first = first_column_ + 64 * first_word;
    const T* boxes = filter.boxes.empty()
                         ? nullptr
                         : &filter.boxes[2 * first_word * groups_a_word * points_->dimension()];
    const RowSweep<T> sweep{points_->coordinates<T>(),
                            points_->dimension(),
                            row,
                            first,
                            words * groups_a_word,
                            boxes,
                            filter.limit,
                            filter.sure_limit};
    const std::size_t unsure = kernels_for<T>(points_->metric()).compare_row(sweep, groups, list);
    for (std::size_t place = 0; place < unsure; ++place) {
        GroupBits& group = groups[list[place]];
        for (std::uint64_t left = group; left != 0; left &= left - 1) {
            const std::size_t lane = lowest_bit(left);
            if (points_->key(row, first + list[place] * fan + lane) > key_)
                group ^= static_cast<GroupBits>(1U << lane);
        }
    }
    std::memcpy(bits, groups,
                words * sizeof(std::uint64_t));  // every platform of ours is little-endian
}

void Factor::compare(std::size_t row, std::size_t first_word, std::size_t words,
                     std::uint64_t* bits) const {
    is_coarse_ ? compare_with(coarse_, row, first_word, words, bits)
               : compare_with(exact_, row, first_word, words, bits);
}

Plot::Plot(std::vector<Factor> factors, const Shape& shape, const Job& job)
    : factors_(std::move(factors)), shape_(shape), present_columns_(shape.words()) {
    const bool gappy = std::any_of(factors_.begin(), factors_.end(), [](const Factor& factor) {
        return factor.points().has_missing();
    });
    for (std::size_t w = 0; 64 * w < shape.columns; ++w) {
        present_columns_[w] = low_bits(shape.columns - 64 * w);
        for (const Factor& factor : factors_)
            present_columns_[w] &= factor.points().present_cells(shape.first_column + 64 * w, 0);
    }
    if (!gappy) return;
    missing_before_.resize(shape.columns + 1);
    for (std::size_t j = 0; j < shape.columns; ++j) {
        job.poll_at(j);
        missing_before_[j + 1] =
            missing_before_[j] + (is_present(shape.first_column + j) ? 0U : 1U);
    }
}

bool Plot::is_present(std::size_t state) const {
    return std::all_of(factors_.begin(), factors_.end(),
                       [&](const Factor& factor) { return factor.points().is_present(state); });
}

void Plot::row_bits(std::size_t row, std::size_t first_word, std::size_t words,
                    std::uint64_t* bits) const {
    if (row >= shape_.rows || !is_present(row)) {
        std::fill_n(bits, words, 0);
        return;
    }
    const auto keep = [&](const std::uint64_t* others) {
        std::transform(bits, bits + words, others, bits, std::bit_and<>());
    };
    factors_[0].compare(row, first_word, words, bits);
    for (std::size_t f = 1; f < factors_.size(); ++f) {
        std::uint64_t others[tile_words];
        factors_[f].compare(row, first_word, words, others);
        keep(others);
    }
    if (missing_before_.empty()) {
        bits[words - 1] &= present_columns_[first_word + words - 1];
    } else {
        keep(&present_columns_[first_word]);
    }
}

Descent::Descent(const Plot& plot, const Job& job) : plot_(&plot) {
    for (const Factor& factor : plot.factors()) {
        coarse_.emplace_back(factor.points(), factor.threshold(), job);
        exact_.emplace_back(factor.points(), factor.threshold(), job);
    }
}

template <class T>
void Descent::keep_recurrent(const Factor& factor, Front<T>& front, std::size_t row,
                             const std::vector<Index>& diagonals) {
    found_.assign(diagonals.size(), 0);
    front.live = diagonals;
    if (front.reach(row, [](Index) {})) {
        front.sweep(row, [&](const Hit& hit) {
            std::uint64_t& rows = found_[hit.place] = hit.rows;
            for (std::uint64_t unsure = hit.rows & ~hit.sure_rows; unsure != 0;
                 unsure &= unsure - 1) {
                const std::size_t i = row + lowest_bit(unsure);
                if (factor.points().key(i, i + diagonals[hit.place]) > factor.key())
                    rows ^= std::uint64_t{1} << (i - row);
            }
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
        const Factor& factor = plot_->factors()[f];
        factor.is_coarse() ? keep_recurrent(factor, coarse_[f], row, diagonals)
                           : keep_recurrent(factor, exact_[f], row, diagonals);
    }
    return bits_;
}

}  // namespace recflow::detail
