// The arithmetic behind lags and drivers, against plain sums.
#include <algorithm>
#include <cmath>
#include <random>

#include "check.hpp"
#include "columns/score_test.hpp"
#include "kernels/dispatch.hpp"
#include "lags/surrogates.hpp"
#include "recflow/recflow.hpp"

namespace {

using namespace recflow;
using namespace recflow::detail;

Vector red_noise(unsigned seed, std::size_t length) {
    std::mt19937 random(seed);
    Vector x(length);
    double last = 0;
    for (double& value : x)
        value = last = 0.6 * last + static_cast<double>(random()) / 4294967296.0 - 0.5;
    return x;
}

bool close(double a, double b, double within) {
    return std::abs(a - b) <= within * (std::abs(b) + 1e-3);
}

struct Prepared {
    Prepared(const Series& series, const Job& job)
        : table(series, true, {}, job), signal(table.columns, {}, job) {}
    PreparedTable table;
    Signal signal;
};

/// Of a channel, without the rows that a shift cuts off.
double mean_square(const Signal& series, const Channel& channel, std::int64_t shift) {
    double beyond = 0;
    double rows = 0;
    for (std::size_t t = 0; t < series.length(); ++t) {
        if (t + static_cast<std::size_t>(shift) >= series.length()) continue;
        beyond += channel.mask[t] * (double{channel.samples[t]} * channel.samples[t] - 1);
        rows += channel.mask[t];
    }
    return std::max(1 + beyond / rows, 0.25);
}

double plain_excess(const Signal& x, const Signal& y, std::int64_t lag, const View& view) {
    const std::size_t x_layer = layer_of(view.x.kind);
    const std::size_t y_layer = layer_of(view.y.kind);
    const double usual = x.counts[x_layer] * y.counts[y_layer] / static_cast<double>(x.length());
    double excess = 0;
    for (const Channel& a : x.channels[x_layer]) {
        for (const Channel& b : y.channels[y_layer]) {
            double sum = 0;
            double pairs = 0;
            for (std::size_t t = 0; t < x.length(); ++t) {
                const std::size_t later = t + static_cast<std::size_t>(lag);
                if (later >= x.length() || a.mask[t] == 0 || b.mask[later] == 0) continue;
                sum += double{a.samples[t]} * b.samples[later];
                ++pairs;
            }
            excess += a.weight(view.x) * b.weight(view.y) * sum * sum / pairs /
                      std::max(pairs, usual) / mean_square(x, a, lag) / mean_square(y, b, -lag);
        }
    }
    return excess;
}

void test_curves(std::size_t length, const Job& job) {
    Vector two = red_noise(1, 2 * length);
    Vector one = red_noise(2, length);
    for (std::size_t t = 3; t < length; ++t)
        one[t] = t % 17 == 0 ? std::nan("") : one[t] + std::round(3 * two[t - 3]);
    const Prepared first(Series(two.data(), length, 2, 1, static_cast<std::ptrdiff_t>(length)),
                         job);
    const Prepared second(Series(one.data(), length), job);
    const Signal& x = first.signal;
    const Signal& y = second.signal;
    const auto far = static_cast<std::int64_t>(length / 3);
    const Lags lags{-far, -3, 0, 3, 7, far};
    const Curves curves = curves_of({x, y}, lags, job);
    for (std::size_t place = 0; place < lags.size(); ++place) {
        for (std::size_t v = 0; v < views.size(); v += 3) {
            CHECK(
                close(curves.excess[place].at[v], plain_excess(x, y, lags[place], views[v]), 2e-3));
        }
    }
}

// Between unrelated series, the mean excess over many lags is the surrogates' own.
void test_null(const Job& job) {
    const Vector first = red_noise(3, 4000);
    const Vector second = red_noise(4, 4000);
    Prepared x(Series(first.data(), 4000), job);
    Prepared y(Series(second.data(), 4000), job);
    x.signal.find_spectra(job);
    y.signal.find_spectra(job);
    Lags lags;
    for (std::int64_t lag = -500; lag < 500; ++lag) lags.push_back(lag);
    const Curves curves = curves_of({x.signal, y.signal}, lags, job);
    const NullModel null = phase_null({x.signal, y.signal}, lags, 5, 0, job);
    for (std::size_t v = 0; v < views.size(); ++v) {
        double mean = 0;
        for (std::size_t place = 0; place < lags.size(); ++place)
            mean += curves.excess[place].at[v] / 1000.0;
        CHECK(close(mean, null.chance[v].mean, 0.2));
    }
}

void test_conditioning(const Job& job) {
    const Vector x = red_noise(5, 900);
    const PreparedTable table(Series(x.data(), x.size()), false, {}, job);
    const Column& column = table.columns[0];
    CHECK(close(column.own_past().unexplained, 0.64, 0.1));
    Regression given(800, {}, job);
    given.add(column.term(10, 1));
    given.add(column.term(10, 4));
    const Samples rest = given.rest(column.target(10).columns[0]);
    for (const double product : dot_products({rest.data()}, given.columns(), 800, nullptr, job))
        CHECK(std::abs(product) < 0.05);
    CHECK(close(chi_squared_evidence(3.841459, 1), -std::log(0.05), 1e-5));
    CHECK(close(chi_squared_evidence(20.09024, 8), -std::log(0.01), 1e-5));
}

void test_lags() {
    const Vector x = red_noise(6, 1505);
    Vector y = red_noise(7, 1500);
    for (std::size_t t = 0; t < y.size(); ++t) y[t] -= x[t];
    const auto find = [&](std::size_t threads) {
        return find_lag(Series(&x[5], 1500), Series(y.data(), 1500), {}, {threads, {}});
    };
    const Lag found = find(2);
    CHECK(found.verdict == Verdict::lag && found.best == 5 && found.onset == 5 && found.sign == -1);
    CHECK(found.has_onset && std::abs(found.fine_lag - 5) < 4 * found.fine_error);
    const std::string best = simd_level();
    for (const std::string& level : simd_levels()) {
        use_simd_level(level);
        CHECK(find(1).strengths == found.strengths);
    }
    use_simd_level(best);
    for (std::size_t length = 4; length < 40; length += 3) {
        LagOptions options;
        options.fewest_pairs = 3;
        options.surrogates = 19;
        CHECK(find_lag(Series(x.data(), length), Series(&x[1], length), options).pvalue <= 1);
    }
    CHECK(throws([&] { find_lag(Series(x.data(), 99), Series(y.data(), 98)); }));
    CHECK(throws([&] { find_lags(Series(x.data(), 99)); }));
}

void test_drivers() {
    Vector table = red_noise(8, 1800);
    for (std::size_t t = 3; t < 600; ++t)
        table[1200 + t] += table[t - 3] + std::sin(static_cast<double>(t) / 3);
    table[700] = std::nan("");
    DriverOptions options;
    options.omit_missing = true;
    const Drivers found = find_drivers(Series(table.data(), 600, 3, 1, 600), options);
    CHECK(found.links.size() == 1 && found.links[0].source == 0 && found.links[0].target == 2 &&
          found.links[0].lag == 3);
    CHECK(std::max_element(found.scores.begin(), found.scores.end(), [](double a, double b) {
              return std::isnan(a) ? !std::isnan(b) : a < b;
          }) == found.scores.begin() + 2);
    CHECK(find_drivers(Series(table.data(), 44, 3, 1, 600), options).max_lag == 1);
    options.max_lag = 200;
    CHECK(throws([&] { find_drivers(Series(table.data(), 600, 3, 1, 600), options); }));
}

}  // namespace

void test_couplings() {
    const Execution execution;
    Monitor monitor(execution);
    const Job job(monitor);
    for (const std::size_t length : {200U, 1501U, 5000U}) test_curves(length, job);
    test_null(job);
    test_conditioning(job);
    test_lags();
    test_drivers();
}
