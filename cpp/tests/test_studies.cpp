// Batches against single calls, and sparse plots and networks against every pair of states.
#include <algorithm>
#include <cmath>
#include <random>
#include <vector>

#include "check.hpp"
#include "dense.hpp"
#include "kernels/dispatch.hpp"

namespace {

using namespace recflow;

const Embedding embedding{{0, 0}, {3, 0}};

std::vector<double> record_of(unsigned seed, std::size_t length) {
    std::mt19937 random(seed);
    std::vector<double> x(length);
    for (std::size_t t = 0; t < length; ++t) {
        x[t] = 9 * std::sin(static_cast<double>(t) / 5) + static_cast<double>(random()) / 1e9;
        if (seed % 3 == 0) x[t] = std::round(x[t]);
    }
    if (seed % 2 == 1) x[length / 3] = std::nan("");
    return x;
}

bool same(double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); }

void test_batches(const ThresholdRule& rule, Metric metric) {
    std::vector<std::vector<double>> data;
    for (const unsigned length : {63U, 64U, 67U, 68U, 131U, 260U})
        data.push_back(record_of(length, length));
    const std::size_t sound = data.size();
    data.emplace_back(80, 1.5);
    data.emplace_back(record_of(2, 3));
    std::vector<Series> records;
    for (const std::vector<double>& x : data) records.emplace_back(x.data(), x.size());
    Options options;
    options.rule = rule;
    options.metric = metric;
    options.theiler = 2;
    options.omit_missing = true;

    const std::vector<RqaSummary> lines = batch_rqa(records, embedding, options, {}, {3, {}});
    CHECK(lines[sound].problem == Problem::constant && std::isnan(lines[sound].determinism));
    CHECK(lines[sound + 1].problem == Problem::too_short);
    for (std::size_t r = 0; r < sound; ++r) {
        const Rqa alone = rqa(States(records[r], embedding), options);
        CHECK(lines[r].threshold == alone.threshold &&
              same(lines[r].determinism, alone.determinism) &&
              same(lines[r].vertical_entropy, alone.vertical_entropy) &&
              same(lines[r].trend, alone.trend));
    }
    if (rule.kind() == ThresholdRule::Kind::neighbors) return;
    const std::vector<Flow> flows = batch_flow(records, embedding, options, {3, {}});
    const std::vector<Flow> scans = batch_scan(records, {{0, 0}}, {{{1, 0}}, {{3, 0}}}, options);
    for (std::size_t r = 0; r < sound; ++r) {
        options.rule = ThresholdRule::fixed(flows[r].threshold.value);
        const Dense dense(States(records[r], embedding), options);
        CHECK(flows[r].flooded == dense.flooded && flows[r].nonrecurrent == dense.nonrecurrent);
        CHECK(scans[2 * r + 1].flooded == dense.flooded);
    }
}

void test_links(unsigned seed, std::size_t length, double radius) {
    current_case = seed;
    const std::vector<double> x = record_of(seed, length);
    const States states(Series(x.data(), length), embedding);
    Options options;
    options.rule = ThresholdRule::fixed(radius);
    options.theiler = 1;
    options.omit_missing = true;
    const auto linked = [&](std::size_t i, std::size_t j) {
        return std::max(i, j) - std::min(i, j) > 1 &&
               Dense::distance(states, options.metric, i, j) <= radius;
    };
    std::vector<std::int32_t> cells;
    double pairs = 0;
    double triangles = 0;
    for (std::size_t i = 0; i < states.size(); ++i) {
        std::vector<std::size_t> near;
        for (std::size_t j = 0; j < states.size(); ++j) {
            if (!linked(i, j)) continue;
            for (const std::size_t k : near) triangles += linked(j, k) ? 1 : 0;
            pairs += static_cast<double>(near.size());
            near.push_back(j);
            cells.push_back(static_cast<std::int32_t>(j));
        }
    }
    CHECK(sparse_recurrence_matrix(states, nullptr, true, options).columns == cells);
    CHECK(std::abs(recurrence_network(states, options).transitivity - triangles / pairs) < 1e-12);
    const Rqa lines = rqa(states, options);
    std::size_t in_lines = 0;
    for (std::size_t l = 1; l < lines.diagonals.size(); ++l) in_lines += l * lines.diagonals[l];
    CHECK(in_lines == cells.size());
}

}  // namespace

void test_studies() {
    const std::string best = simd_level();
    for (const std::string& level : simd_levels()) {
        detail::use_simd_level(level);
        test_batches(ThresholdRule::rate(0.05), Metric::euclidean);
        test_batches(ThresholdRule::counted_rate(0.1), Metric::chebyshev);
        test_batches(ThresholdRule::relative(0.2, Scale::mean_distance), Metric::manhattan);
        test_batches(ThresholdRule::neighbors(4), Metric::euclidean);
        test_links(3, 200, 3);
    }
    detail::use_simd_level(best);
    test_links(1, 4500, 0.15);
    CHECK(best_of({0.1, 0.5, 0.2, 0.505, 0.3}) == 1U && !best_of({0.1, 0.2, 0.3}));
}
