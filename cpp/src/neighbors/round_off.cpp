#include "neighbors/round_off.hpp"

#include <cstddef>

#include "numeric/ranking.hpp"

namespace recflow::detail {
namespace {

/// The two kinds of step differ by this factor at least.
constexpr double separation = 1000;
/// As shares of the interquartile range: a step of a few units in the last place, and the most that
/// can be round-off, as in differences of large times or after a conversion from float32.
constexpr double last_places = 0x1p-46;
constexpr double largest_round_off = 0x1p-16;
/// Beyond the last places it takes so many steps of each kind, which no chance will give.
constexpr std::size_t fewest_steps = 8;

/// The largest of the steps that are round-off, or 0.
double round_off_among(const Vector& steps, double spread, const Job& job) {
    const std::vector<std::uint32_t> order = ranking_of(steps, job).rows;
    double found = 0;
    for (std::size_t small = 1; small < order.size(); ++small) {
        job.poll_at(small);
        const double step = steps[order[small - 1]];
        if (step > largest_round_off * spread) break;
        const bool are_many = small >= fewest_steps && order.size() - small >= fewest_steps;
        if (steps[order[small]] >= separation * step && (are_many || step <= last_places * spread))
            found = step;
    }
    return found;
}

}  // namespace

void merge_round_off(Vector& values, const Job& job) {
    const std::vector<std::uint32_t> order = ranking_of(values, job).rows;
    if (order.empty()) return;
    Vector steps;
    for (std::size_t r = 1; r < order.size(); ++r) {
        job.poll_at(r);
        const double step = values[order[r]] - values[order[r - 1]];
        if (step > 0) steps.push_back(step);
    }
    const double spread = values[order[3 * order.size() / 4]] - values[order[order.size() / 4]];
    const double round_off = round_off_among(steps, spread, job);
    double before = values[order[0]];
    for (std::size_t r = 1; r < order.size() && round_off > 0; ++r) {
        job.poll_at(r);
        const double value = values[order[r]];
        if (value - before <= round_off) values[order[r]] = values[order[r - 1]];
        before = value;
    }
}

}  // namespace recflow::detail
