// The core without Python, for sanitizers, other compilers and emulated processors.
#include <cstdio>
#include <limits>
#include <memory>
#include <random>
#include <stdexcept>

#include "check.hpp"
#include "dense.hpp"
#include "flood/shared_base.hpp"
#include "kernels/dispatch.hpp"
#include "neighbors/statistics.hpp"
#include "plot/time_boxes.hpp"
#include "series/route.hpp"
#include "series/systems.hpp"
#include "series/workspace.hpp"

namespace {

using namespace recflow;

std::vector<double> make_series(unsigned seed, std::size_t length) {
    std::mt19937 random(seed);
    std::vector<double> x(length);
    for (std::size_t t = 0; t < length; ++t) {
        const double noise = static_cast<double>(random()) / 4294967296.0;
        const double wave = std::sin(6.283185307179586 * static_cast<double>(t) / 25);
        const double kinds[] = {noise,
                                wave,
                                wave + noise / 9,
                                std::floor(7 * noise),
                                noise < 0.9 ? 0 : noise,
                                t == 9 ? 1e12 : noise,
                                1e9 + noise};
        x[t] = kinds[seed % 7];
    }
    if (seed % 4 == 0) x[length / 3] = std::numeric_limits<double>::quiet_NaN();
    return x;
}

Embedding make_embedding(std::size_t dimension) {
    Embedding embedding;
    for (std::size_t c = 0; c < dimension; ++c) embedding.push_back({std::int64_t(2 * c), 0});
    return embedding;
}

void check_matrices(const States& states, const Options& options, const Dense& dense) {
    const Range rows{3, (dense.n - 3) / 2, 2};
    const Range columns{1, (dense.n - 1) / 3, 3};
    const auto recurrent = std::make_unique<bool[]>(rows.count * columns.count);
    const auto flooded = std::make_unique<bool[]>(rows.count * columns.count);
    recurrence_matrix(states, rows, columns, recurrent.get(), options);
    flow_matrix(states, rows, columns, flooded.get(), options);
    bool same = true;
    for (std::size_t at = 0; at < rows.count * columns.count; ++at) {
        const std::size_t cell =
            (3 + at / columns.count * 2) * dense.n + 1 + at % columns.count * 3;
        same &= recurrent[at] == (dense.distances[cell] <= dense.threshold);
        same &= flooded[at] == (dense.flooded_cells[cell] != 0);
    }
    CHECK(same);
}

void check_neighbors(const States& states, const Options& options, const Dense& dense) {
    const Neighbors found = nearest_neighbors(states, 3, options);
    bool same = true;
    for (std::size_t i = 0; i < dense.n; ++i) {
        std::vector<std::pair<double, std::int64_t>> others(3, {HUGE_VAL, -1});
        for (std::size_t j = 0; j < dense.n; ++j) {
            const double d = dense.distances[i * dense.n + j];
            if (std::max(i, j) - std::min(i, j) > options.theiler && !std::isnan(d)) {
                others.emplace_back(d, j);
            }
        }
        std::partial_sort(others.begin(), others.begin() + 3, others.end());
        for (std::size_t r = 0; r < 3; ++r) {
            same &= others[r] == std::pair(found.distances[3 * i + r], found.indices[3 * i + r]);
        }
    }
    CHECK(same);
}

void check_counts(const States& states, const Options& options, const Dense& dense) {
    const std::vector<double> radii{HUGE_VAL, dense.threshold, 0};
    std::vector<std::int64_t> by_state(3 * dense.n);
    std::vector<std::int64_t> total(3);
    std::vector<std::int64_t> across(3);
    for (std::size_t i = 0; i < dense.n; ++i) {
        for (std::size_t j = 0; j < dense.n; ++j) {
            const bool is_outside = std::max(i, j) - std::min(i, j) > options.theiler;
            for (std::size_t r = 0; r < 3; ++r) {
                const bool is_within = dense.distances[i * dense.n + j] <= radii[r];
                by_state[3 * i + r] += is_within && is_outside ? 1 : 0;
                total[r] += is_within && is_outside ? 1 : 0;
                across[r] += is_within ? 1 : 0;
            }
        }
    }
    Options no_window = options;
    no_window.theiler = 0;
    for (const char* route : {"small", "dense"}) {
        detail::use_route(route);
        CHECK(count_neighbors(states, radii, Counting::per_state, options) == by_state);
        CHECK(count_neighbors(states, radii, Counting::in_total, options) == total);
        CHECK(count_neighbors(states, states, radii, Counting::in_total, no_window) == across);
    }
    detail::use_route("any");
    CHECK(throws([&] { count_neighbors(states, {1, -1}, Counting::in_total, options); }));
}

void test_against_dense(unsigned seed, Entry entry) {
    current_case = seed;
    const std::size_t dimension = seed % 12 + 1;
    const std::vector<double> x = make_series(seed, seed % 12 == 10 ? 800 : 120 + 3 * seed);
    const States states(Series(x.data(), x.size()), make_embedding(dimension));
    Options options;
    options.metric = static_cast<Metric>(seed / 2 % 3);
    options.rule = seed % 5 == 0 ? ThresholdRule::fixed(0.25) : ThresholdRule::rate(0.07);
    options.theiler = seed % 3 * seed;
    options.bands = entry == Entry::top ? seed % 5 * 3 + 1 : 1;
    options.entry = entry;
    options.omit_missing = true;
    const Dense dense(states, options);
    for (const std::string& level : simd_levels()) {
        detail::use_simd_level(level);
        const Flow found = flow(states, options, {seed % 3 + 1, {}});
        CHECK(found.threshold.value == dense.threshold);
        CHECK(found.flooded == dense.flooded && found.nonrecurrent == dense.nonrecurrent);
        if (entry != Entry::top) continue;
        CHECK(jrrf(states, states, options).value == 1);
        detail::use_route("bitmaps");
        CHECK(flood_lengths(states, options).lengths == dense.lengths);
        check_matrices(states, options, dense);
        detail::use_route("any");
    }
    CHECK(flood_lengths(states, options).lengths == dense.lengths);
    check_matrices(states, options, dense);
    if (entry != Entry::top) return;
    check_neighbors(states, options, dense);
    check_counts(states, options, dense);
}

void test_long_records(unsigned seed) {
    current_case = seed;
    const std::vector<double> x = make_series(seed, 9000);
    const Series series(x.data(), x.size());
    Options options;
    options.omit_missing = true;
    options.theiler = seed % 2 * 5;
    const Flow exact = flow(States(series, make_embedding(2)), options, {3, {}});
    const auto scanned = scan(series, {{0, 0}}, {{{2, 0}}, {{8990, 0}}}, options, {1, {}});
    CHECK(scanned[0].flooded == exact.flooded && std::isnan(scanned[1].value()));
    CHECK(rolling_flow(series, make_embedding(2), {0}, 9000, options)[0].flooded == exact.flooded);
    options.exact = false;
    const Flow sampled = flow(States(series, make_embedding(2)), options, {2, {}});
    options.rule = ThresholdRule::fixed(sampled.threshold.value);
    options.exact = true;
    const Flow counted = flow(States(series, make_embedding(2)), options);
    CHECK(!sampled.threshold.exact && sampled.flooded == counted.flooded);
    CHECK(std::abs(sampled.threshold.rate / counted.threshold.rate - 1) < 0.03);
}

/// Calls the shared walk directly, so that it is tested whether or not it would pay.
void test_skipping(unsigned seed) {
    current_case = seed;
    std::vector<double> x = make_series(4 * seed + 1, 1100);
    for (std::size_t t = 0; t < x.size() && seed % 2 == 0; ++t) x[t] += static_cast<double>(t) / 20;
    const Series series(x.data(), x.size());
    Options options;
    options.metric = static_cast<Metric>(seed % 3);
    options.bands = seed + 1;
    options.theiler = seed;
    const Execution execution{2, {}};
    detail::Workspace work(States(series, make_embedding(2)), options, execution);
    detail::SharedBase shared{work.points, 0, {}, options};
    std::vector<std::uint64_t> expected;
    for (const std::size_t delay : {1U, 66U, 250U}) {
        const Dense dense(States(series, {{0, 0}, {2, 0}, {std::int64_t(delay), 0}}), options);
        shared.extensions.push_back({delay, dense.n, dense.threshold});
        expected.push_back(dense.flooded);
    }
    CHECK(detail::flood_shared(shared, work.job) == expected);
    const detail::TimeBoxes boxes(work.points, shared.extensions[0].threshold, work.job);
    CHECK(boxes.are_useful() == (seed % 2 == 0));
}

/// Over several slabs, side by side.
void test_bitmaps(unsigned seed) {
    current_case = seed;
    const std::vector<double> x = make_series(seed, 6500 + 9 * seed);
    const States states(Series(x.data(), x.size()), make_embedding(seed % 4 + 2));
    Options options;
    options.metric = static_cast<Metric>(seed % 3);
    options.rule = ThresholdRule::fixed(seed % 2 == 0 ? 0.05 : 0);
    options.bands = seed % 3 + 1;
    options.theiler = seed % 2 * 300;
    options.omit_missing = true;
    detail::use_route("dense");
    const FloodLengths expected = flood_lengths(states, options);
    detail::use_route("bitmaps");
    CHECK(flood_lengths(states, options, {3, {}}).lengths == expected.lengths);
    detail::use_route("any");
}

void test_sampled_floods() {
    const std::vector<double> x = make_series(2, 12'000);
    const States states(Series(x.data(), x.size()), make_embedding(3));
    Options options;
    options.theiler = 9;
    const Flow exact = flow(states, options);
    options.precision = 0.05;
    const Flow sampled = flow(states, options);
    CHECK(exact.exact() && !sampled.exact() && sampled.error <= 0.05 * sampled.value());
    CHECK(std::abs(sampled.value() - exact.value()) < 3 * sampled.error);
    options.precision = 0;
    CHECK(throws([&] { flow(states, options); }));
}

void test_the_comparison_methods() {
    std::vector<double> xyz(4500);
    detail::rossler({0.2925, 0.1, 8.5}, {1, 1, 0}, {1500, 500, 0.1}, xyz.data(), {});
    const Series y(&xyz[1], 1500, 1, 3, 1);
    const auto means = detail::cao_means(y, 12, 4, {}, {});
    CHECK(means[0].stretch > 10 * means[3].stretch);
    const auto values = detail::continuity(y, {{0, 0}}, {0, 15}, {0, 0, 2, 3}, {}, {});
    CHECK(values[0] < values[1] / 10);
}

void test_errors() {
    const std::vector<double> x = make_series(4, 100);  // holds a NaN
    const Series series(x.data(), x.size());
    CHECK(throws([] { Series(nullptr, 5); }));
    CHECK(throws([] { ThresholdRule::rate(1); }));
    CHECK(throws([] { ThresholdRule::fixed(-1); }));
    CHECK(throws([&] { States(series, {{0, 1}}); }));
    CHECK(throws([&] { States(series, {{INT64_MIN, 0}, {INT64_MAX, 0}}); }));
    CHECK(throws([&] { flow(States(series)); }));
    CHECK(throws([&] { flow(States(series.window(0, 20))); }));
    CHECK(throws([&] { rolling_flow(series, {{0, 0}}, {50, 51}, 50); }));
    CHECK(throws([&] { recurrence_matrix(States(series), {0, 51, 2}, {0, 0, 1}, nullptr); }));

    const std::vector<double> endless = make_series(2, 2'000'000);
    const Execution stopping{3, [](double) { throw std::range_error("stop"); }};
    CHECK(throws<std::range_error>([&] {
        flow(States(Series(endless.data(), endless.size()), {{0, 0}, {6, 0}}), {}, stopping);
    }));
}

}  // namespace

int main() try {
    std::printf("level %s, OpenMP %s\n", simd_level().c_str(), has_openmp() ? "on" : "off");
    const std::string best = simd_level();
    for (unsigned seed = 0; seed < 42; ++seed) {
        test_against_dense(seed, Entry::top);
        test_against_dense(seed, Entry::anywhere);
    }
    detail::use_simd_level(best);
    for (unsigned seed = 0; seed < 7; ++seed) test_long_records(seed);
    for (unsigned seed = 0; seed < 3; ++seed) test_skipping(seed);
    for (unsigned seed = 0; seed < 9; ++seed) test_bitmaps(seed);
    test_sampled_floods();
    test_the_comparison_methods();
    test_errors();
    test_anywhere();
    test_couplings();
    test_lines();
    test_studies();
    test_text();
    std::printf("%d passed, %d failed\n", passed, failed);
    return failed == 0 ? 0 : 1;
} catch (const std::exception& error) {
    std::printf("case %u threw: %s\n", current_case, error.what());
    return 1;
}
