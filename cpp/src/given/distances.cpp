#include "given/distances.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <sstream>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "support/mean.hpp"
#include "support/require.hpp"
#include "support/select.hpp"
#include "threshold/exact.hpp"

namespace recflow::detail {
namespace {

/// Cells are visited in squares of this side, so that those across the diagonal stay in the cache.
constexpr std::size_t tile_side = 64;
/// As a share of a distance: enough for float32, and for the root of a float64 difference.
constexpr double matrix_round_off = 1e-5;

/// The matrix, checked, without its round-off.
class Distances {
public:
    Distances(const Series& matrix, bool omit_missing, Job job) : matrix_(matrix) {
        find_present(omit_missing, job);
        check_cells(job);
    }

    std::size_t size() const { return matrix_.length(); }
    /// In ascending order.
    const std::vector<Index>& present() const { return present_; }
    /// NaN for a missing state and another.
    double operator()(std::size_t i, std::size_t j) const {
        const double given = i == j ? 0 : matrix_(std::min(i, j), std::max(i, j));
        return given <= 0 ? 0 : given;
    }

    /// Calls `take(distance)` for each pair of present states that are more than `apart` apart.
    template <class Take>
    void each_pair(std::size_t apart, const Job& job, const Take& take) const {
        for (const Index i : present_) {
            job.poll();
            for (std::size_t j = i + std::min(apart, size()) + 1; j < size(); ++j) {
                if (const double distance = (*this)(i, j); !std::isnan(distance)) take(distance);
            }
        }
    }

private:
    void find_present(bool omit_missing, const Job& job) {
        for (std::size_t i = 0; i < size(); ++i) {
            std::size_t j = 0;
            while (j < size() &&
                   (j == i || (std::isnan(matrix_(i, j)) && std::isnan(matrix_(j, i)))))
                job.poll_at(j++);
            if (j < size()) {
                present_.push_back(static_cast<Index>(i));
            } else if (!omit_missing) {
                throw std::invalid_argument("state " + std::to_string(i) +
                                            " has no distances, so it is missing; pass "
                                            "nan_policy='omit' to leave those out");
            }
        }
    }

    /// The median of some that are finite and not zero.
    double usual_distance(const Job& job) const {
        std::vector<double> some;
        for (std::size_t draw = 0; draw < 256 && !present_.empty(); ++draw) {
            const auto state = [&](std::size_t k) {
                return present_[scramble(k) % present_.size()];
            };
            const double distance = (*this)(state(2 * draw), state(2 * draw + 1));
            if (distance > 0 && distance < infinity) some.push_back(distance);
        }
        return some.empty() ? 0 : select_value(some.data(), some.size(), some.size() / 2, job);
    }

    std::string cell(std::size_t i, std::size_t j) const {
        std::ostringstream text;
        text << name_of_cell(i, j) << " is " << matrix_(i, j);
        return text.str();
    }

    [[noreturn]] void refuse(std::size_t i, std::size_t j, double slack) const {
        if (std::isnan(matrix_(i, j)) || std::isnan(matrix_(j, i))) {
            throw std::invalid_argument(
                (std::isnan(matrix_(i, j)) ? cell(i, j) : cell(j, i)) +
                ", but only a whole state can be missing; set all its distances to NaN, or this "
                "one to inf if the pair is never to recur");
        }
        if (i == j) {
            throw std::invalid_argument(
                cell(i, i) +
                ", but a state's distance to itself is 0; turn similarities into distances first");
        }
        if (matrix_(i, j) < -slack)
            throw std::invalid_argument(cell(i, j) + ", but no distance is negative");
        throw std::invalid_argument("the matrix is not symmetric: " + cell(i, j) + ", but " +
                                    cell(j, i));
    }

    void check_cells(Job& job) const {
        const double slack = matrix_round_off * usual_distance(job);
        const auto is_sound = [&](std::size_t i, std::size_t j) {
            const double upper = matrix_(i, j);
            const double lower = i == j ? 0 : matrix_(j, i);
            const double allowed = slack + matrix_round_off * std::min(upper, lower);
            return upper >= -slack && (upper == lower || std::abs(upper - lower) <= allowed);
        };
        const std::size_t count = present_.size();
        for (std::size_t top = 0; top < count; top += tile_side) {
            job.poll();
            for (std::size_t left = top; left < count; left += tile_side) {
                for (std::size_t r = top; r < std::min(top + tile_side, count); ++r) {
                    for (std::size_t c = std::max(r, left); c < std::min(left + tile_side, count);
                         ++c) {
                        if (!is_sound(present_[r], present_[c]))
                            refuse(present_[r], present_[c], slack);
                    }
                }
            }
        }
        job.finish();
    }

    Series matrix_;
    std::vector<Index> present_;
};

/// Distances sort as their bits do. A count by the leading bits shows which few must be listed.
double distance_at_rate(const Distances& distances, const Options& options, const Job& job) {
    // By the exponent and four more bits, so that a bin is a few per cent wide.
    const auto bin = [](double distance) { return bit_cast<std::uint64_t>(distance) >> 48U; };
    const bool counted = options.rule.kind() == ThresholdRule::Kind::counted_rate;
    const std::size_t apart = counted ? options.theiler : 0;
    std::vector<std::uint64_t> counts(bin(infinity) + 1);
    distances.each_pair(apart, job, [&](double distance) { ++counts[bin(distance)]; });
    const std::uint64_t pairs = std::accumulate(counts.begin(), counts.end(), std::uint64_t{0});
    require(pairs > 0, "no pair of states lies outside the Theiler window");
    const std::uint64_t zeros = counted ? 0 : distances.present().size();
    const std::uint64_t of_all = rank_for(options.rule.value(), zeros + 2 * pairs);
    if (of_all < zeros) return 0;
    std::uint64_t rank = (of_all - zeros) / 2;
    std::size_t own = 0;
    for (; rank >= counts[own]; ++own) rank -= counts[own];
    std::vector<double> listed;
    listed.reserve(counts[own]);
    distances.each_pair(apart, job, [&](double distance) {
        if (bin(distance) == own) listed.push_back(distance);
    });
    return select_value(listed.data(), listed.size(), rank, job);
}

double threshold_of(const Distances& distances, const Options& options, const Job& job) {
    const ThresholdRule& rule = options.rule;
    if (rule.is_rate()) {
        const double distance = distance_at_rate(distances, options, job);
        require(distance < infinity, "too few distances are finite for this rate; lower it");
        return just_below(distance);
    }
    if (rule.kind() == ThresholdRule::Kind::fixed) return rule.value();
    require(rule.scale() != Scale::deviation,
            "distances have no standard deviation to go by; use relative_to='mean' or 'max'");
    Mean mean;
    double largest = 0;
    distances.each_pair(0, job, [&](double distance) {
        mean.add(distance);
        largest = std::max(largest, distance);
    });
    const double unit = rule.scale() == Scale::mean_distance ? mean.value() : largest;
    require(rule.value() * unit < infinity,
            "the distances are infinite, or too large for a threshold that is relative to them");
    return rule.value() * unit;
}

/// For each state, the distance to its k-th nearest outside the Theiler window.
std::vector<double> radii_of(const Distances& distances, const Options& options, Job job) {
    const auto k = static_cast<std::size_t>(options.rule.value());
    const Shape shape = Shape::square(distances.size(), options.theiler);
    const std::vector<Index>& present = distances.present();
    std::vector<double> radii(distances.size());
    job.blocks(present.size(), tile_side, [&](std::size_t begin, std::size_t end, Job& task) {
        std::vector<double> others;
        for (std::size_t r = begin; r < end; ++r, others.clear()) {
            for (const Index j : present) {
                const double distance = distances(present[r], j);
                if (distance < infinity && !shape.in_window(present[r], j))
                    others.push_back(distance);
            }
            require(k <= others.size(),
                    "too many neighbours: some state has fewer at a finite distance outside its "
                    "Theiler window");
            radii[present[r]] = select_value(others.data(), others.size(), k - 1, task);
        }
    });
    return radii;
}

std::vector<WordRow> rows_within(const Distances& distances, const std::vector<double>& radii,
                                 Job job) {
    const std::vector<Index>& present = distances.present();
    const std::size_t size = distances.size();
    std::vector<WordRow> rows(size);
    job.blocks(present.size(), tile_side, [&](std::size_t begin, std::size_t end, Job&) {
        for (std::size_t first = 0; first < size; first += 64) {
            for (std::size_t r = begin; r < end; ++r) {
                const Index i = present[r];
                std::uint64_t bits = 0;
                for (std::size_t b = 0; b < std::min<std::size_t>(64, size - first); ++b)
                    bits |= std::uint64_t{distances(i, first + b) <= radii[i]} << b;
                if (bits != 0) rows[i].push_back({static_cast<Index>(first / 64), bits});
            }
        }
    });
    return rows;
}

}  // namespace

std::unique_ptr<GivenPlot> plot_of_distances(const Series& matrix, const Options& options,
                                             Job job) {
    require(matrix.length() == matrix.columns(), "the matrix is not square");
    const Distances distances(matrix, options.omit_missing, job.part(0.3));
    require(distances.present().size() > 1, "fewer than two states have distances");
    double threshold = 0;
    std::vector<double> radii;
    if (options.rule.kind() == ThresholdRule::Kind::neighbors) {
        radii = radii_of(distances, options, job.part(0.7));
        threshold = std::accumulate(radii.begin(), radii.end(), 0.0) /
                    static_cast<double>(distances.present().size());
    } else {
        threshold = threshold_of(distances, options, job);
        radii.assign(distances.size(), threshold);
        job.part(0.5).finish();
    }
    std::vector<WordRow> rows = rows_within(distances, radii, job.part(1));
    return std::make_unique<GivenPlot>(std::move(rows), threshold, options, job);
}

}  // namespace recflow::detail
