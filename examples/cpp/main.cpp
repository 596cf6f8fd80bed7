// Scans the delays of a noisy sine of period 100. The flow peaks near a quarter of the period.
#include <cmath>
#include <iostream>
#include <random>
#include <recflow/recflow.hpp>
#include <vector>

int main() {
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
    return delay >= 22 && delay <= 28 ? 0 : 1;
}
