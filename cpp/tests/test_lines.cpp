// The lines of a plot, against those of its cells taken one by one.
#include <cmath>
#include <random>

#include "check.hpp"
#include "kernels/dispatch.hpp"
#include "recflow/recflow.hpp"

namespace {

using namespace recflow;
using Counts = std::vector<std::uint64_t>;

std::vector<double> noisy_wave(unsigned seed, std::size_t length) {
    std::mt19937 random(seed);
    std::vector<double> x(length);
    for (std::size_t t = 0; t < length; ++t) {
        x[t] = std::round(20 * std::sin(static_cast<double>(t) / 40)) +
               static_cast<double>(random() % (1 + 9 * (seed % 3)));
    }
    if (seed % 2 == 1) x[length / 2] = std::nan("");
    return x;
}

/// Adds the runs of `recurs(0)` to `recurs(size - 1)`.
template <class Recurs>
void add_runs(Counts& counts, std::size_t size, const Recurs& recurs) {
    for (std::size_t at = 0, run = 0; at <= size; ++at) {
        if (at < size && recurs(at)) {
            ++run;
        } else if (run > 0) {
            counts.resize(std::max(counts.size(), run + 1));
            ++counts[run];
            run = 0;
        }
    }
}

template <class Cell>
void check_lines(const Rqa& found, std::size_t rows, std::size_t columns, const Cell& cell) {
    Counts verticals{0};
    Counts diagonals{0};
    for (std::size_t i = 0; i < rows; ++i)
        add_runs(verticals, columns, [&](std::size_t j) { return cell(i, j); });
    for (std::size_t k = 1; k < rows + columns; ++k) {
        add_runs(diagonals, rows,
                 [&](std::size_t i) { return i + k - rows < columns && cell(i, i + k - rows); });
    }
    CHECK(found.verticals == verticals);
    CHECK(found.diagonals == diagonals);
}

void test_plots(unsigned seed, std::size_t rows, std::size_t columns) {
    current_case = seed;
    const std::vector<double> x = noisy_wave(seed, rows + 5);
    const std::vector<double> y = noisy_wave(seed + 6, columns + 5);
    const States first(Series(x.data(), x.size()), {{0, 0}, {5, 0}});
    const States second(Series(y.data(), y.size()), {{0, 0}, {5, 0}});
    Options options;
    options.metric = Metric::manhattan;
    options.omit_missing = true;
    options.theiler = seed;
    const auto near = [&](const std::vector<double>& other, double threshold, std::size_t i,
                          std::size_t j) {
        return std::abs(x[i] - other[j]) + std::abs(x[i + 5] - other[j + 5]) <= threshold;
    };
    const Rqa cross = cross_rqa(first, second, options);
    check_lines(cross, rows, columns,
                [&](std::size_t i, std::size_t j) { return near(y, cross.threshold, i, j); });
    options.rule = ThresholdRule::fixed(6);
    check_lines(joint_rqa(first, first, options, {}, {3, {}}), rows, rows,
                [&](std::size_t i, std::size_t j) {
                    return std::max(i, j) - std::min(i, j) > seed && near(x, 6, i, j);
                });
}

void test_overlapping_windows() {
    const std::vector<double> x = noisy_wave(1, 900);
    const Series series(x.data(), x.size());
    const Embedding embedding{{0, 0}, {5, 0}};
    Options options;
    options.rule = ThresholdRule::fixed(8);
    options.omit_missing = true;
    options.theiler = 2;
    const std::vector<std::size_t> starts{100, 100, 101, 140, 180, 223,
                                          260, 300, 345, 390, 430, 460};
    const std::vector<RqaSummary> found =
        rolling_rqa(series, embedding, starts, 300, options, {}, {2, {}});
    for (std::size_t w = 0; w < starts.size(); ++w) {
        const Rqa alone = rqa(States(series.window(starts[w], 300), embedding), options);
        CHECK(found[w].recurrence_rate == alone.recurrence_rate);
        CHECK(found[w].diagonal_entropy == alone.diagonal_entropy);
        CHECK(found[w].vertical_entropy == alone.vertical_entropy);
        CHECK(found[w].recurrence_time_entropy == alone.recurrence_time_entropy);
    }
}

void test_sampled_lines() {
    const std::vector<double> x = noisy_wave(1, 17'000);
    const States states(Series(x.data(), x.size()), {{0, 0}, {60, 0}});
    Options options;
    options.rule = ThresholdRule::fixed(4);
    options.omit_missing = true;
    options.precision = 0.1;
    const Rqa sampled = rqa(states, options);
    options.precision.reset();
    const RqaSummary exact =
        rolling_rqa(states.series(), states.embedding(), {0}, x.size(), options)[0];
    CHECK(sampled.errors && std::abs(sampled.recurrence_rate - exact.recurrence_rate) <
                                4 * sampled.errors->recurrence_rate);
    CHECK(throws([&] { rqa(states, options, {0, 2}); }));
}

}  // namespace

void test_lines() {
    const std::string best = simd_level();
    for (const std::string& level : simd_levels()) {
        detail::use_simd_level(level);
        test_plots(0, 64, 63);
        test_plots(1, 129, 256);
        test_plots(2, 30, 16'400);
    }
    detail::use_simd_level(best);
    test_plots(3, 1100, 70);
    test_overlapping_windows();
    test_sampled_lines();
}
