// Scans the delays of a noisy sine, and finds a planted lag and link.
#include <cmath>
#include <iostream>
#include <random>
#include <recflow/recflow.hpp>
#include <vector>

namespace {

// The period is 100, and the flow peaks near a quarter of it.
bool finds_the_delay() {
    std::mt19937 random(1);
    std::uniform_real_distribution<double> noise(-0.1, 0.1);
    std::vector<double> x;
    for (int t = 0; t < 5000; ++t) x.push_back(std::sin(0.0628318530718 * t) + noise(random));

    std::vector<recflow::Embedding> candidates;
    for (int delay = 1; delay <= 50; ++delay) candidates.push_back({{delay, 0}});
    recflow::Options options;
    options.rule = recflow::ThresholdRule::rate(0.05);
    const std::vector<recflow::Flow> flows =
        recflow::scan(recflow::Series(x.data(), x.size()), {{0, 0}}, candidates, options);

    std::size_t best = 0;
    for (std::size_t c = 0; c < flows.size(); ++c) {
        if (flows[c].value() > flows[best].value()) best = c;
    }
    const auto delay = candidates[best][0].delay;
    std::cout << "delay " << delay << ", flow " << flows[best].value() << '\n';
    return delay >= 22 && delay <= 28;
}

// Three columns of noise, of which the last follows the square of the first by 4 rows.
std::vector<double> planted_table(std::size_t rows) {
    std::mt19937 random(2);
    std::uniform_real_distribution<double> noise(-1, 1);
    std::vector<double> table(3 * rows);
    for (double& value : table) value = noise(random);
    for (std::size_t t = 4; t < rows; ++t) table[3 * t + 2] += 2 * std::pow(table[3 * (t - 4)], 2);
    return table;
}

bool finds_the_lag() {
    const std::vector<double> table = planted_table(1000);
    const recflow::Lag found = recflow::find_lag(recflow::Series(table.data(), 1000, 1, 3, 1),
                                                 recflow::Series(&table[2], 1000, 1, 3, 1));
    std::cout << "lag " << found.best << ", p = " << found.pvalue << '\n';
    return found.verdict == recflow::Verdict::lag && found.best == 4;
}

bool finds_the_link() {
    const std::vector<double> table = planted_table(1000);
    const recflow::Drivers found =
        recflow::find_drivers(recflow::Series(table.data(), 1000, 3, 3, 1));
    for (const recflow::Link& link : found.links) {
        std::cout << link.source << " drives " << link.target << " at lag " << link.lag << '\n';
    }
    return found.links.size() == 1 && found.links[0].source == 0 && found.links[0].target == 2 &&
           found.links[0].lag == 4;
}

}  // namespace

int main() { return finds_the_delay() && finds_the_lag() && finds_the_link() ? 0 : 1; }
