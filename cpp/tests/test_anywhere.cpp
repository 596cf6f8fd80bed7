// The flood that enters anywhere: on large plots, from random entries, and its best delay.
#include <cmath>
#include <random>
#include <string>

#include "check.hpp"
#include "dense.hpp"
#include "flood/scan.hpp"
#include "kernels/dispatch.hpp"

namespace {

using namespace recflow;

const Embedding two{{0, 0}, {9, 0}};

std::vector<double> noisy_cycle(std::size_t length, double noise, bool with_gaps) {
    std::mt19937 random(1);
    std::vector<double> x(length);
    for (std::size_t t = 0; t < length; ++t) {
        x[t] =
            std::sin(static_cast<double>(t) / 5.9) + noise * static_cast<double>(random()) / 0x1p32;
        if (with_gaps && t % 1000 > 910) x[t] = NAN;
    }
    return x;
}

Options from_anywhere() {
    Options options;
    options.entry = Entry::anywhere;
    options.omit_missing = true;
    return options;
}

bool same(const Flow& a, const Flow& b) {
    return a.flooded == b.flooded && a.nonrecurrent == b.nonrecurrent && a.error == b.error &&
           a.threshold.value == b.threshold.value;
}

void test_a_large_plot() {
    const std::vector<double> x = noisy_cycle(2200, 0.5, true);
    const States states(Series(x.data(), x.size()), two);
    Options options = from_anywhere();
    options.theiler = 4;
    const Dense dense(states, options);
    const Flow found = flow(states, options, {3, {}});
    CHECK(found.exact() && found.error == 0 && found.entry == Entry::anywhere);
    CHECK(found.flooded == dense.flooded && found.nonrecurrent == dense.nonrecurrent);
}

void test_random_entries(unsigned seed) {
    current_case = seed;
    const std::vector<double> x = noisy_cycle(14'000, seed < 2 ? 0.3 : 3, seed % 2 == 1);
    const Series series(x.data(), x.size());
    const States states(series, two);
    Options options = from_anywhere();
    options.metric = static_cast<Metric>(seed % 3);
    options.theiler = seed * 50;
    const Flow exact = flow(states, options);
    options.exact = false;
    if (seed == 3) options.precision = 0.05;
    const Flow sampled = flow(states, options, {1, {}});
    CHECK(!sampled.all_flooded &&
          sampled.error <= options.precision.value_or(0.02) * sampled.value());
    CHECK(std::abs(sampled.value() - exact.value()) < 3 * sampled.error);

    CHECK(same(sampled, scan(series, {two[0]}, {{{3, 0}}, {two[1]}}, options)[1]));
    CHECK(same(sampled, batch_flow({series.window(0, 99), series}, two, options)[1]));
    const std::string best = simd_level();
    for (const std::string& level : simd_levels()) {
        detail::use_simd_level(level);
        CHECK(same(sampled, flow(states, options, {3, {}})));
    }
    detail::use_simd_level(best);
}

void test_sums_that_would_overflow() {
    const std::vector<double> x = noisy_cycle(4'500'000, 999, false);
    const States states(Series(x.data(), x.size()));
    Options options = from_anywhere();
    const Flow sampled = flow(states, options);
    CHECK(sampled.nonrecurrent >> 61U == 1);
    // Nearly independent cells: channels of 1 / rate, against a third of the record ahead.
    CHECK(std::abs(sampled.value() * 0.95 * 4.5e6 / 3 / 20 - 1) < 0.1);
    options.exact = true;
    CHECK(throws([&] { flow(states, options); }));
    options = from_anywhere();
    options.bands = 2;
    CHECK(throws([&] { flow(states, options); }));
}

void test_the_first_hill() {
    const std::vector<double> curve{1, 3, 2.5, NAN, 4, 4, 4, 1, 2, 1.5, 8, 9, 0};
    CHECK(first_hill(curve) == 5U && best_of(curve) == 11U);
    CHECK(detail::first_hill_among(curve, {false, false, false, false, false, true}) == 11U);
    CHECK(first_hill({5, 1, 9}) == 0U);
    CHECK(!first_hill({1, 5, 9, 8}) && !first_hill({2, 2}) && !first_hill({NAN}) &&
          !first_hill({}));

    std::vector<Flow> flows(4);
    const std::uint64_t flooded[] = {5, 1, 9, 0};
    for (std::size_t f = 0; f < flows.size(); ++f) {
        flows[f].flooded = flooded[f];
        flows[f].nonrecurrent = 10;
    }
    CHECK(best_of(flows) == 2U);
    for (Flow& each : flows) each.entry = Entry::anywhere;
    CHECK(best_of(flows) == 0U);
}

}  // namespace

void test_anywhere() {
    test_a_large_plot();
    for (unsigned seed = 0; seed < 4; ++seed) test_random_entries(seed);
    test_sums_that_would_overflow();
    test_the_first_hill();
}
