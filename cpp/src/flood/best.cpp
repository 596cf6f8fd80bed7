// The best delay of a scan.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include "flood/scan.hpp"
#include "support/require.hpp"

namespace recflow {

std::optional<std::size_t> best_of(const std::vector<double>& curve, double tolerance) {
    return detail::best_among(curve, tolerance, {});
}

std::optional<std::size_t> best_of(const std::vector<Flow>& flows, double tolerance) {
    std::vector<double> curve;
    curve.reserve(flows.size());
    for (const Flow& flow : flows) curve.push_back(flow.value());
    return best_of(curve, tolerance);
}

std::optional<std::size_t> detail::best_among(const std::vector<double>& curve, double tolerance,
                                              const std::vector<bool>& taken) {
    require(tolerance >= 0 && tolerance <= 1, "the tolerance must lie between 0 and 1");
    std::vector<std::size_t> known;
    for (std::size_t place = 0; place < curve.size(); ++place) {
        if (!std::isnan(curve[place])) known.push_back(place);
    }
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
