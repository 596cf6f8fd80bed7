#include "neighbors/statistics.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <limits>

#include "neighbors/search.hpp"
#include "recflow/scan.hpp"
#include "support/bits.hpp"
#include "support/mean.hpp"
#include "support/require.hpp"

namespace recflow::detail {
namespace {

/// The continuity statistic of one state at several offsets side by side.
class Continuity {
public:
    static constexpr std::size_t lanes = 16;
    using Row = std::array<double, lanes>;

    explicit Continuity(const std::vector<std::size_t>& ranks) : ranks_(ranks) {
        // The l-th smallest of k is the (k - l + 1)-th largest, so only the top few are kept.
        std::size_t kept = 1;
        for (std::size_t k = 1; k <= ranks.size(); ++k) {
            if (ranks[k - 1] > 0) kept = std::max(kept, k - ranks[k - 1] + 1);
        }
        largest_.resize(kept);
    }

    Row at(const double* x, std::size_t state, const Index* neighbors, const std::size_t* offsets) {
        Row own;
        Row least;
        Row total{};  // NaN if any difference is
        for (std::size_t l = 0; l < lanes; ++l) own[l] = x[state + offsets[l]];
        least.fill(std::numeric_limits<double>::infinity());
        std::fill(largest_.begin(), largest_.end(), Row{});
        for (std::size_t k = 1; k <= ranks_.size(); ++k) {
            Row sinking;
            for (std::size_t l = 0; l < lanes; ++l) {
                sinking[l] = std::abs(own[l] - x[neighbors[k - 1] + offsets[l]]);
                total[l] += sinking[l];
            }
            for (Row& held : largest_) {
                for (std::size_t l = 0; l < lanes; ++l) {
                    const double a = held[l];
                    const double b = sinking[l];
                    held[l] = a > b ? a : b;
                    sinking[l] = a < b ? a : b;
                }
            }
            if (ranks_[k - 1] == 0) continue;
            const Row& ranked = largest_[k - ranks_[k - 1]];
            for (std::size_t l = 0; l < lanes; ++l) least[l] = std::min(least[l], ranked[l]);
        }
        for (std::size_t l = 0; l < lanes; ++l)
            least[l] = std::isnan(total[l]) ? total[l] : least[l];
        return least;
    }

private:
    const std::vector<std::size_t>& ranks_;
    std::vector<Row> largest_;
};

}  // namespace

std::vector<double> continuity(const Series& series, const Embedding& base,
                               const std::vector<std::size_t>& offsets,
                               const std::vector<std::size_t>& ranks, const Options& options,
                               const Execution& execution) {
    const std::size_t k = ranks.size();
    require(k > 0 && k <= max_coordinates, "the number of neighbours is out of range");
    for (std::size_t r = 0; r < k; ++r) require(ranks[r] <= r + 1, "a rank is out of range");
    require(!offsets.empty() && offsets.size() <= max_candidates, "bad number of delays");
    const std::size_t reach = *std::max_element(offsets.begin(), offsets.end());
    const std::size_t all = States(series, base).size();
    require(reach < all, "the series is too short for these delays");

    Monitor monitor(execution);
    Job job(monitor);
    const Record record(series, options.omit_missing, job.part(0));
    const Points points(record, base, options.metric, job, all - reach);
    const Buffer<Index> neighbors(points.size() * k);
    std::vector<char> complete(points.size(), 0);
    find_neighbors(points, k, options.theiler, job.part(0.35),
                   [&](Index i, const std::vector<Neighbor>& found) {
                       complete[i] = found.size() == k ? 1 : 0;
                       for (std::size_t r = 0; r < found.size(); ++r) {
                           neighbors[i * k + r] = found[r].state;
                       }
                   });

    constexpr std::size_t lanes = Continuity::lanes;
    std::vector<std::size_t> padded = offsets;
    padded.resize(divide_up(offsets.size(), lanes) * lanes, 0);
    std::vector<double> values(padded.size());
    job.blocks(padded.size(), lanes, [&](std::size_t first, std::size_t, Job& task) {
        Continuity statistic(ranks);
        std::array<Mean, lanes> means;
        for (std::size_t i = 0; i < points.size(); ++i) {
            if (i % 256 == 0) task.poll();
            if (complete[i] == 0) continue;
            const auto row = statistic.at(record.exact(0), i, &neighbors[i * k], &padded[first]);
            for (std::size_t l = 0; l < lanes; ++l) means[l].add(row[l]);
        }
        for (std::size_t l = 0; l < lanes; ++l) {
            values[first + l] = record.to_user_units(means[l].value());
        }
    });
    values.resize(offsets.size());
    return values;
}

}  // namespace recflow::detail
