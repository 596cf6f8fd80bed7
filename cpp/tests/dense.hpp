// The definitions, on a dense matrix.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "recflow/recflow.hpp"

struct Dense {
    std::size_t n;
    std::vector<double> distances;
    std::vector<char> flooded_cells;
    double threshold = 0;
    std::uint64_t flooded = 0;
    std::uint64_t nonrecurrent = 0;

    /// The delays must not be negative, and one must be zero.
    Dense(const recflow::States& states, const recflow::Options& options)
        : n(states.size()), distances(n * n), flooded_cells(n * n) {
        std::vector<double> known;
        for (std::size_t cell = 0; cell < n * n; ++cell) {
            distances[cell] = distance(states, options.metric, cell / n, cell % n);
            if (!std::isnan(distances[cell])) known.push_back(distances[cell]);
        }
        const double rank = std::ceil(options.rule.value() * static_cast<double>(known.size() - 1));
        threshold = options.rule.value();
        if (options.rule.is_rate()) {
            const auto at = known.begin() + static_cast<std::ptrdiff_t>(rank);
            std::nth_element(known.begin(), at, known.end());
            threshold = std::nextafter(*at, 0.0);
        }
        std::vector<char> is_top(n);
        for (std::size_t b = 0; b < options.bands; ++b) is_top[b * n / options.bands] = 1;
        for (std::size_t k = options.theiler + 1; k < n; ++k) {
            bool open = true;
            for (std::size_t i = 0; i + k < n; ++i) {
                const double d = distances[i * n + i + k];
                open = (open || is_top[i] != 0) && !(d <= threshold);
                nonrecurrent += d > threshold ? 1 : 0;
                flooded += open && d > threshold ? 1 : 0;
                flooded_cells[i * n + i + k] = open && d > threshold ? 1 : 0;
            }
        }
    }

    static double distance(const recflow::States& states, recflow::Metric metric, std::size_t i,
                           std::size_t j) {
        double sum = 0;
        double squares = 0;
        double largest = 0;
        for (const recflow::Coordinate& c : states.embedding()) {
            const auto delay = static_cast<std::size_t>(c.delay);
            const double gap = std::abs(states.series()(i + delay, c.column) -
                                        states.series()(j + delay, c.column));
            sum += gap;
            squares += gap * gap;
            largest = std::max(largest, gap);
        }
        if (metric == recflow::Metric::manhattan || std::isnan(sum)) return sum;
        return metric == recflow::Metric::euclidean ? std::sqrt(squares) : largest;
    }
};
