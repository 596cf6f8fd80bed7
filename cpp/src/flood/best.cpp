// The best delay of a scan.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include "flood/scan.hpp"
#include "support/require.hpp"

namespace recflow {
namespace {

/// A hill stands out if the curve falls from its top by this share of the curve's range.
constexpr double least_prominence = 0.25;

std::vector<std::size_t> known_places(const std::vector<double>& curve) {
    std::vector<std::size_t> known;
    for (std::size_t place = 0; place < curve.size(); ++place) {
        if (!std::isnan(curve[place])) known.push_back(place);
    }
    return known;
}

}  // namespace

std::optional<std::size_t> best_of(const std::vector<double>& curve, double tolerance) {
    return detail::best_among(curve, tolerance, {});
}

std::optional<std::size_t> best_of(const std::vector<Flow>& flows, double tolerance) {
    std::vector<double> curve;
    curve.reserve(flows.size());
    for (const Flow& flow : flows) curve.push_back(flow.value());
    const auto is_from_anywhere = [](const Flow& flow) { return flow.entry == Entry::anywhere; };
    if (std::any_of(flows.begin(), flows.end(), is_from_anywhere)) return first_hill(curve);
    return best_of(curve, tolerance);
}

std::optional<std::size_t> first_hill(const std::vector<double>& curve) {
    return detail::first_hill_among(curve, {});
}

std::optional<std::size_t> detail::first_hill_among(const std::vector<double>& curve,
                                                    const std::vector<bool>& taken) {
    const std::vector<std::size_t> known = known_places(curve);
    const auto height = [&](std::size_t k) { return curve[known[k]]; };
    double lowest = HUGE_VAL;
    double highest = -HUGE_VAL;
    for (const std::size_t place : known) {
        lowest = std::min(lowest, curve[place]);
        highest = std::max(highest, curve[place]);
    }
    if (lowest >= highest) return std::nullopt;
    const double enough = least_prominence * (highest - lowest);

    bool on_a_hill = true;
    std::size_t top = 0;
    double valley = 0;
    for (std::size_t k = 0; k < known.size(); ++k) {
        if (!on_a_hill) {
            valley = std::min(valley, height(k));
            on_a_hill = height(k) - valley >= enough;
            top = k;
        } else if (height(k) > height(top)) {
            top = k;
        } else if (height(top) - height(k) >= enough) {
            std::size_t flat_end = top;
            while (height(flat_end + 1) == height(top)) ++flat_end;
            const std::size_t middle = known[(top + flat_end) / 2];
            if (middle >= taken.size() || !taken[middle]) return middle;
            on_a_hill = false;
            valley = height(k);
        }
    }
    return std::nullopt;
}

std::optional<std::size_t> detail::best_among(const std::vector<double>& curve, double tolerance,
                                              const std::vector<bool>& taken) {
    require(tolerance >= 0 && tolerance <= 1, "the tolerance must lie between 0 and 1");
    const std::vector<std::size_t> known = known_places(curve);
    std::vector<std::size_t> peaks;
    double lowest = HUGE_VAL;
    double highest = -HUGE_VAL;
    double top = -HUGE_VAL;
    for (std::size_t k = 0, rise = 0; k < known.size(); ++k) {
        const double value = curve[known[k]];
        lowest = std::min(lowest, value);
        highest = std::max(highest, value);
        if (k == 0 || value == curve[known[k - 1]]) continue;
        const bool falls = value < curve[known[k - 1]];
        const std::size_t middle = known[(rise + k - 1) / 2];  // of a flat top
        if (falls && rise > 0 && (middle >= taken.size() || !taken[middle])) {
            peaks.push_back(middle);
            top = std::max(top, curve[middle]);
        }
        rise = falls ? 0 : k;
    }
    if (peaks.empty()) return std::nullopt;
    const double level = top - tolerance * (highest - lowest);
    auto peak = std::find_if(peaks.begin(), peaks.end(),
                             [&](std::size_t at) { return curve[at] >= level; });
    std::size_t best = *peak;
    std::size_t end = best;
    while (end < curve.size() && !(curve[end] < level)) ++end;
    for (; peak != peaks.end() && *peak < end; ++peak)
        best = curve[*peak] > curve[best] ? *peak : best;
    return best;
}

}  // namespace recflow
