#include "numeric/fourier.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <utility>

#include "kernels/dispatch.hpp"
#include "support/rows.hpp"

namespace recflow::detail {
namespace {

/// So many points fit the first-level cache.
constexpr std::size_t cached_points = 160;
/// Shorter transforms are not worth the threads, nor a look at the clock.
constexpr std::size_t long_transform = 4096;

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
        if (span >= long_transform) job.poll();
        const std::size_t radix = radices_[level];
        each_block(span / radix, job, [&](std::size_t first, std::size_t last, const Job&) {
            apply({points, length / span, span, radix, first, last, roots_.data(), size() / span});
        });
    };
    if (length > cached_points) {
        const std::size_t part = length / radices_[depth];
        const auto inner = [&](std::size_t k, const Job& task) {
            run(points + k * part, part, depth + 1, back, task);
        };
        if (!back) pass(depth, length);
        if (part < long_transform) {
            for (std::size_t k = 0; k < radices_[depth]; ++k) inner(k, job);
        } else if (job.threads() > radices_[depth] && part > 8 * long_transform) {
            Job(job).part(0).each_in_turn(radices_[depth], inner);
        } else {
            Job(job).part(0).each(radices_[depth], inner);
        }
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
    each_block(size, job, [&](std::size_t from, std::size_t end, const Job&) {
        for (; from < end; from += stretch) {
            const std::size_t to = std::min(end, from + stretch);
            std::fill(points + from, points + to, Wave{});
            gather_part(panel, real, from, to, false, points);
            gather_part(panel, imag, from, to, true, points);
        }
    });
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
    // The mean gives its place to the highest frequency, which has no mirror image and so counts
    // half.
    cycles_[0] = static_cast<std::uint32_t>(size);
    for (std::size_t l = 0; l < bundle; ++l)
        waves_[0].real[l] =
            (waves_[0].real[l] - std::exchange(waves_[0].imag[l], 0)) / std::sqrt(2.0F);
    const auto untangle = [&](std::size_t place) {
        const std::size_t f = cycles_[place];
        if (2 * f > size) return;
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
    };
    each_block(size, job, [&](std::size_t place, std::size_t end, const Job&) {
        while (place < end) untangle(place++);
    });
}

Samples Spectrum::periodogram(std::size_t lane) const {
    Samples powers(size() + 1);
    for (std::size_t place = 0; place < size(); ++place)
        powers[cycles_[place]] =
            std::norm(std::complex(waves_[place].real[lane], waves_[place].imag[lane]));
    return powers;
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
