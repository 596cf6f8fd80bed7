#include "columns/rhythms.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>
#include <utility>

#include "numeric/fourier.hpp"
#include "support/sort.hpp"

namespace recflow::detail {
namespace {

constexpr std::size_t rows_to_listen_to = 2048;
constexpr std::size_t most_lines = 5;
constexpr std::size_t rows_a_line = 80;
/// A line stands so many times above the median of the frequencies within `surroundings`.
constexpr float prominence = 25;
constexpr std::size_t surroundings = 20;
/// In samples, how far back each resonance remembers.
constexpr double memories[] = {30, 200};

using Complex = std::complex<double>;

/// Within `width` of a frequency, the one that fits best. All are in radians a sample.
double refined(const float* values, std::size_t rows, double frequency, double width) {
    std::pair<double, double> best{0, frequency};
    for (int step = -10; step <= 10; ++step) {
        const double tried = frequency + width * step / 10;
        const Complex turn = std::polar(1.0, tried);
        Complex sum;
        for (std::size_t t = 0; t < rows; ++t) sum = sum * turn + double{values[t]};
        best = std::max(best, {std::norm(sum), tried});
    }
    return best.second;
}

Vector lines_of(const float* values, std::size_t rows, const Job& job) {
    Panel panel;
    panel[0].values = values;
    const Samples power = Spectrum(panel, rows, job).periodogram(0);
    const double total = std::accumulate(power.begin(), power.end(), 0.0);
    std::vector<std::pair<float, std::size_t>> peaks;
    for (std::size_t f = 6; f < power.size(); ++f) {
        if (power[f] < 1e-4 * total) continue;
        const std::size_t reach = std::min(f - 1, surroundings);
        Samples near(&power[f - reach], power.data() + std::min(f + reach + 1, power.size()));
        const auto middle = near.begin() + static_cast<std::ptrdiff_t>(near.size() / 2);
        std::nth_element(near.begin(), middle, near.end());
        const bool is_top =
            power[f] >=
            *std::max_element(&power[f - 4], power.data() + std::min(f + 5, power.size()));
        if (is_top && power[f] > prominence * *middle) peaks.emplace_back(-power[f], f);
    }
    std::sort(peaks.begin(), peaks.end());
    peaks.resize(std::min({peaks.size(), most_lines, rows / rows_a_line}));
    const double bin = pi / static_cast<double>(power.size() - 1);
    Vector lines;
    for (const auto& peak : peaks)
        lines.push_back(refined(values, rows, bin * static_cast<double>(peak.second), 0.6 * bin));
    return lines;
}

/// The real and imaginary parts of `state`, which takes in `gain` times each value and then turns.
void add_resonance(Term& term, const float* values, Span span, Complex state, Complex turn,
                   double gain) {
    Samples real(span.rows);
    Samples imag(span.rows);
    for (std::size_t t = 0; t < span.first + span.rows; ++t) {
        if (t >= span.first) {
            real[t - span.first] = static_cast<float>(state.real());
            imag[t - span.first] = static_cast<float>(state.imag());
        }
        state = (state + gain * values[t]) * turn;
    }
    term.own(std::move(real));
    term.own(std::move(imag));
}

}  // namespace

double main_period(const Column& column, const Job& job) {
    const Span heard = busiest_stretch(column[Column::present], column.length(), rows_to_listen_to);
    const Vector lines = lines_of(column.target(heard.first).columns[0], heard.rows, job);
    return lines.empty() ? 0 : 2 * pi / lines[0];
}

Term out_of_rhythm(const Term& term, std::size_t rows, double period) {
    // The two multiples of the period that are nearest to whole samples; of equals, the first.
    Vector spans = {period, 2 * period, 3 * period, 4 * period};
    spans = sorted_by(spans, [&](std::size_t k) {
        return std::abs(spans[k] - std::round(spans[k])) / period + 0.01 * static_cast<double>(k);
    });
    const std::size_t shifts[] = {static_cast<std::size_t>(std::lround(spans[0])),
                                  static_cast<std::size_t>(std::lround(spans[1]))};
    Term unusual = term.leading(0);
    for (const float* values : term.columns) {
        Samples column(rows);
        for (std::size_t t = 0; t < rows; ++t) {
            float sum = 0;
            float count = 0;
            for (const std::size_t shift : shifts) {
                for (const std::size_t other : {t - shift, t + shift}) {
                    sum += other < rows ? values[other] : 0;
                    count += other < rows ? 1.0F : 0.0F;
                }
            }
            column[t] = count > 0 ? values[t] - sum / count : 0;
        }
        unusual.own(std::move(column));
    }
    return unusual;
}

Term rhythms_of(const Column& column, Span span, const Job& job) {
    const float* values = column.target(0).columns[0];
    const Span heard = busiest_stretch(column[Column::present], column.length(), rows_to_listen_to);
    Term term;
    for (double frequency : lines_of(values + heard.first, heard.rows, job)) {
        for (std::size_t rows = heard.rows; rows < 4 * column.length(); rows *= 4) {
            job.poll();
            const std::size_t used = std::min(rows, column.length() - heard.first);
            frequency =
                refined(values + heard.first, used, frequency, 2 / static_cast<double>(used));
        }
        add_resonance(term, values, span, 1, std::polar(1.0, frequency), 0);
        for (const double memory : memories) {
            const double periods = std::max(1.0, 2 * pi / frequency / memories[0]);
            add_resonance(term, values, span, 0, std::polar(1 - 1 / (memory * periods), frequency),
                          1 / memory);
        }
    }
    return term;
}

}  // namespace recflow::detail
