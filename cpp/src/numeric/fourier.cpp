#include "numeric/fourier.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "kernels/dispatch.hpp"

namespace recflow::detail {
namespace {

/// So many points fit the first-level cache.
constexpr std::size_t cached_points = 160;
constexpr std::size_t points_between_polls = 16384;

/// exp(-2 pi i k / period) for k below `count`, from two short tables.
std::vector<Root> roots_of(std::size_t period, std::size_t count) {
    const auto root = [&](std::size_t k) {
        return std::polar(1.0, -2 * pi * static_cast<double>(k) / static_cast<double>(period));
    };
    std::vector<std::complex<double>> fine(1 + static_cast<std::size_t>(std::sqrt(count)));
    for (std::size_t k = 0; k < fine.size(); ++k) fine[k] = root(k);
    std::vector<Root> roots(count);
    for (std::size_t start = 0; start < count; start += fine.size()) {
        const std::complex<double> a = root(start);
        for (std::size_t k = 0; k < std::min(fine.size(), count - start); ++k) {
            const std::complex<double> b = fine[k];
            roots[start + k] = {static_cast<float>(a.real() * b.real() - a.imag() * b.imag()),
                                static_cast<float>(a.real() * b.imag() + a.imag() * b.real())};
        }
    }
    return roots;
}

/// Copies some of the rows into one part of the points, which are zero.
void gather_part(const Panel& panel, Rows rows, std::size_t from, std::size_t to, bool imaginary,
                 Wave* points) {
    const auto step = static_cast<std::int64_t>(rows.step);
    const auto place_of = [&](std::int64_t row) {
        return static_cast<std::size_t>(std::max<std::int64_t>(row - rows.first + step - 1, 0) /
                                        step);
    };
    from = std::max(from, place_of(0));
    to = std::min({to, rows.count, place_of(static_cast<std::int64_t>(rows.end))});
    for (std::size_t lane = 0; lane < bundle; ++lane) {
        const auto [values, mask] = panel[lane];
        for (std::size_t i = from; values != nullptr && i < to; ++i) {
            const std::int64_t t = rows.first + static_cast<std::int64_t>(i) * step;
            // NOLINTNEXTLINE(clang-analyzer-security.ArrayBound): `to` is within the points
            (imaginary ? points[i].imag : points[i].real)[lane] =
                mask != nullptr ? values[t] * mask[t] : values[t];
        }
    }
}

}  // namespace

Transform::Transform(std::size_t at_least) {
    std::size_t size = SIZE_MAX;
    for (const std::size_t odd : {1U, 3U, 5U}) {
        std::size_t multiple = 4 * odd;
        while (multiple < at_least) multiple *= 2;
        size = std::min(size, multiple);
    }
    roots_ = roots_of(size, size);
    for (const std::size_t radix : {4U, 2U, 3U, 5U}) {
        for (; size % radix == 0; size /= radix) radices_.insert(radices_.begin(), radix);
    }
}

std::vector<std::uint32_t> Transform::places() const {
    std::vector<std::uint32_t> found(size());
    std::size_t known = 1;
    for (const std::size_t radix : radices_) {
        const auto part = static_cast<std::uint32_t>(size() / known / radix);
        for (std::size_t f = known; f < known * radix; ++f) found[f] = found[f - known] + part;
        known *= radix;
    }
    return found;
}

void Transform::run(Wave* points, std::size_t length, std::size_t depth, bool back,
                    const Job& job) const {
    const auto apply = back ? series_kernels_in_use().inverse : series_kernels_in_use().forward;
    const auto pass = [&](std::size_t level, std::size_t span) {
        const std::size_t part = span / radices_[level];
        for (std::size_t first = 0; first < part; first += points_between_polls) {
            if (span >= points_between_polls / 4) job.poll();
            apply({points, length / span, span, radices_[level], first,
                   std::min(part, first + points_between_polls), roots_.data(), size() / span});
        }
    };
    if (length > cached_points) {
        const std::size_t part = length / radices_[depth];
        if (!back) pass(depth, length);
        for (std::size_t at = 0; at < length; at += part)
            run(points + at, part, depth + 1, back, job);
        if (back) pass(depth, length);
    } else if (back) {
        for (std::size_t level = radices_.size(), span = 1; level-- > depth;) {
            pass(level, span *= radices_[level]);
        }
    } else {
        for (std::size_t level = depth, span = length; span > 1; span /= radices_[level++]) {
            pass(level, span);
        }
    }
}

void gather(const Panel& panel, Rows real, Rows imag, Wave* points, std::size_t size,
            const Job& job) {
    constexpr std::size_t stretch = 128;
    for (std::size_t from = 0; from < size; from += stretch) {
        job.poll_at(from + stretch - 1);
        const std::size_t to = std::min(size, from + stretch);
        std::fill(points + from, points + to, Wave{});
        gather_part(panel, real, from, to, false, points);
        gather_part(panel, imag, from, to, true, points);
    }
}

// The even and the odd samples are transformed as one complex series, and then told apart.
Spectrum::Spectrum(const Panel& panel, std::size_t length, const Job& job) {
    const Transform transform((length + 1) / 2);
    const std::size_t size = transform.size();
    waves_ = Buffer<Wave>(size);
    gather(panel, {0, size, length, 2}, {1, size, length, 2}, waves_.data(), size, job);
    transform.forward(waves_.data(), job);
    const std::vector<std::uint32_t> places = transform.places();
    cycles_.resize(size);
    for (std::size_t f = 0; f < size; ++f) cycles_[places[f]] = static_cast<std::uint32_t>(f);
    const std::vector<Root> turns = roots_of(2 * size, size / 2 + 1);
    waves_[0] = {};
    for (std::size_t place = 1; place < size; ++place) {
        job.poll_at(place);
        const std::size_t f = cycles_[place];
        if (2 * f > size) continue;
        const Wave a = waves_[place];
        const Wave b = waves_[places[size - f]];
        const Root turn = turns[f];
        Wave low;
        Wave high;
        for (std::size_t l = 0; l < bundle; ++l) {
            const Root even{(a.real[l] + b.real[l]) / 2, (a.imag[l] - b.imag[l]) / 2};
            const Root odd{(a.imag[l] + b.imag[l]) / 2, (b.real[l] - a.real[l]) / 2};
            const Root turned{odd.real * turn.real - odd.imag * turn.imag,
                              odd.real * turn.imag + odd.imag * turn.real};
            low.real[l] = even.real + turned.real;
            low.imag[l] = even.imag + turned.imag;
            high.real[l] = even.real - turned.real;
            high.imag[l] = turned.imag - even.imag;
        }
        waves_[place] = low;
        waves_[places[size - f]] = high;
    }
}

Bundle Spectrum::power(std::size_t place) const {
    const Wave& wave = waves_[place];
    Bundle squares;
    for (std::size_t l = 0; l < bundle; ++l) {
        squares.at[l] = wave.real[l] * wave.real[l] + wave.imag[l] * wave.imag[l];
    }
    return squares;
}

}  // namespace recflow::detail
