#include "columns/rhythms.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <utility>

#include "numeric/fourier.hpp"

namespace recflow::detail {
namespace {

constexpr std::size_t rows_to_listen_to = 2048;
constexpr std::size_t most_lines = 5;
/// A line is the highest of the frequencies within `surroundings`, and so many times their median.
constexpr float prominence = 25;
constexpr std::size_t surroundings = 20;

/// Within half a cycle in so many rows, the frequency that fits best. It is in radians a sample.
double refined(const float* values, std::size_t rows, double frequency) {
    constexpr int steps = 10;
    std::pair<double, double> best{0, frequency};
    for (int step = -steps; step <= steps; ++step) {
        const double tried = frequency + pi * ratio(step, rows * steps);
        const std::complex<double> turn = std::polar(1.0, tried);
        std::complex<double> sum;
        for (std::size_t t = 0; t < rows; ++t) sum = sum * turn + double{values[t]};
        best = std::max(best, {std::norm(sum), tried});
    }
    return best.second;
}

/// The strongest first, each refined on ever more rows, up to `most`.
Vector lines_of(const Column& column, float height, std::size_t most, const Job& job) {
    const Span heard = busiest_stretch(column[Column::present], column.length(), rows_to_listen_to);
    const float* values = column.target(heard.first).columns[0];
    const Samples power = Spectrum({Lane{values}}, heard.rows, job).periodogram(0);
    std::vector<std::pair<float, std::size_t>> peaks;
    for (std::size_t f = 1; f < power.size(); ++f) {
        const std::size_t reach = std::min(f - 1, surroundings);
        const auto passing = [&](std::size_t within, float level) {
            return static_cast<std::size_t>(std::count_if(
                &power[f - within], power.data() + std::min(f + within + 1, power.size()),
                [&](float other) { return other > level; }));
        };
        if (passing(reach / 2, power[f]) == 0 &&
            2 * passing(reach, power[f] / height) <=
                std::min(2 * reach, reach + power.size() - f) &&
            power[f] > 0)
            peaks.emplace_back(-power[f], f);
    }
    std::sort(peaks.begin(), peaks.end());
    peaks.resize(std::min(peaks.size(), most_lines));
    most = std::min(most, column.length() - heard.first);
    Vector lines;
    for (const auto& peak : peaks) {
        double frequency = pi * ratio(peak.second, power.size() - 1);
        for (std::size_t rows = heard.rows; rows < 2 * most; rows *= 2) {
            job.poll();
            frequency = refined(values, std::min(rows, most), frequency);
        }
        lines.push_back(frequency);
    }
    return lines;
}

}  // namespace

double main_period(const Column& column, const Job& job) {
    const Vector lines = lines_of(column, prominence, rows_to_listen_to, job);
    return lines.empty() ? 0 : 2 * pi / lines[0];
}

bool may_ring(const Column& column, const Job& job) {
    return !lines_of(column, prominence / 2, 0, job).empty();
}

Regression given_past_and_rhythms(const Column& column, Span span, const Job& job) {
    Term waves;
    for (const double frequency : lines_of(column, prominence, column.length(), job)) {
        for (const double phase : {0.0, pi / 2}) {
            Samples wave(span.rows);
            for (std::size_t t = 0; t < span.rows; ++t)
                wave[t] = static_cast<float>(std::cos(frequency * static_cast<double>(t) + phase));
            waves.own(std::move(wave));
        }
    }
    Regression given = column.given_own_past(span, job);
    given.add(waves);
    return given;
}

Term out_of_rhythm(const Term& term, std::size_t rows, double period) {
    const auto once = static_cast<std::size_t>(std::lround(period));
    const auto twice = static_cast<std::size_t>(std::lround(2 * period));
    Term unusual = term.leading(0);
    for (const float* values : term.columns) {
        Samples column(rows);
        for (std::size_t t = 0; t < rows; ++t) {
            float sum = 0;
            float count = 0;
            for (const std::size_t other : {t - once, t + once, t - twice, t + twice}) {
                sum += other < rows ? values[other] : 0;
                count += other < rows ? 1.0F : 0.0F;
            }
            column[t] = count > 0 ? values[t] - sum / count : 0;
        }
        unusual.own(std::move(column));
    }
    return unusual;
}

}  // namespace recflow::detail
