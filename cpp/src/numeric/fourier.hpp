// Fourier transforms of a bundle of series side by side.
//
// This is our own because no build requirement ships a transform that runs under our choice of
// vector level and gives the same bits at each, and because a correlation can leave the
// frequencies in the order in which they fall.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "kernels/kernels.hpp"
#include "numeric/algebra.hpp"
#include "support/buffer.hpp"
#include "support/parallel.hpp"

namespace recflow::detail {

constexpr double pi = 3.141592653589793;

class Transform {
public:
    /// Of the next size that is 1, 3 or 5 times a power of two.
    explicit Transform(std::size_t at_least);

    std::size_t size() const { return roots_.size(); }
    /// exp(-2 pi i index / size()).
    Root root(std::size_t index) const { return roots_[index]; }
    /// For each frequency, the place at which forward() leaves it and inverse() expects it.
    std::vector<std::uint32_t> places() const;

    void forward(Wave* points, const Job& job) const { run(points, size(), 0, false, job); }
    /// Undoes forward(), but for a factor of size().
    void inverse(Wave* points, const Job& job) const { run(points, size(), 0, true, job); }

private:
    void run(Wave* points, std::size_t length, std::size_t depth, bool back, const Job& job) const;

    std::vector<std::size_t> radices_;
    std::vector<Root> roots_;
};

/// A series that counts as 0 wherever its mask is 0. Either may be null.
struct Lane {
    const float* values = nullptr;
    const float* mask = nullptr;
};
using Panel = std::array<Lane, bundle>;

/// The rows `first + i * step` for i below `count`, of which those outside [0, end) count as 0.
struct Rows {
    std::int64_t first;
    std::size_t count;
    std::size_t end;
    std::size_t step = 1;
};

/// Sets `size` points to two runs of a panel's rows, as real and imaginary parts, and then zeros.
void gather(const Panel& panel, Rows real, Rows imag, Wave* points, std::size_t size,
            const Job& job);

/// The Fourier coefficients of a panel, from above 0 to half a cycle a sample. They are in
/// no useful order, but in the same one for all panels of one length.
class Spectrum {
public:
    Spectrum(const Panel& panel, std::size_t length, const Job& job);

    std::size_t size() const { return cycles_.size(); }
    const Wave& operator[](std::size_t place) const { return waves_[place]; }
    Bundle power(std::size_t place) const;
    /// One lane's powers, by their cycles from 0 to size().
    Samples periodogram(std::size_t lane) const;
    /// In `2 * size()` samples.
    std::size_t cycles(std::size_t place) const { return cycles_[place]; }

private:
    Buffer<Wave> waves_;
    std::vector<std::uint32_t> cycles_;
};

}  // namespace recflow::detail
