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
    std::vector<std::int64_t> lengths;

    /// The delays must not be negative, and one must be zero.
    Dense(const recflow::States& states, const recflow::Options& options)
        : n(states.size()), distances(n * n), flooded_cells(n * n), lengths(n) {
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
        if (options.entry == recflow::Entry::anywhere) {
            flood_from_anywhere(options);
        } else {
            flood_from_the_top(options);
        }
        for (const std::int64_t cells : lengths) flooded += static_cast<std::uint64_t>(cells);
    }

    void flood_from_the_top(const recflow::Options& options) {
        std::vector<char> is_top(n);
        for (std::size_t b = 0; b < options.bands; ++b) is_top[b * n / options.bands] = 1;
        for (std::size_t k = options.theiler + 1; k < n; ++k) {
            bool open = true;
            for (std::size_t i = 0; i + k < n; ++i) {
                const double d = distances[i * n + i + k];
                open = (open || is_top[i] != 0) && !(d <= threshold);
                nonrecurrent += d > threshold ? 1 : 0;
                lengths[k] += open && d > threshold ? 1 : 0;
                flooded_cells[i * n + i + k] = open && d > threshold ? 1 : 0;
            }
        }
    }

    /// Goes up each diagonal, so that what an entry reaches is known when it is met.
    void flood_from_anywhere(const recflow::Options& options) {
        for (std::size_t k = options.theiler + 1; k < n; ++k) {
            std::int64_t reached = 0;
            std::uint64_t ahead = 0;
            for (std::size_t i = n - k; i-- > 0;) {
                const double d = distances[i * n + i + k];
                if (d <= threshold) reached = 0;
                if (!(d > threshold)) continue;
                lengths[k] += ++reached;
                nonrecurrent += ++ahead;
                flooded_cells[i * n + i + k] = 1;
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
