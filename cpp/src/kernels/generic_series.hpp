// The kernels on series: Fourier transforms of a bundle, and sums of products. The rules of
// generic.hpp hold here too.
#pragma once

#include "kernels.hpp"
#include "unroll.hpp"

namespace recflow::detail {
namespace {

using Singles = Lanes<float>;
using Doubles = Lanes<double>;

/// As many lanes of a Wave as a vector holds.
struct Complex {
    Singles::Vector real;
    Singles::Vector imag;

    static Complex load(const Wave& wave, std::size_t lane) {
        return {Singles::load(wave.real + lane), Singles::load(wave.imag + lane)};
    }
    static Complex fill(float real, float imag) {
        return {Singles::fill(real), Singles::fill(imag)};
    }
    void store(Wave& wave, std::size_t lane) const {
        Singles::store(wave.real + lane, real);
        Singles::store(wave.imag + lane, imag);
    }
    Complex operator+(const Complex& b) const {
        return {Singles::add(real, b.real), Singles::add(imag, b.imag)};
    }
    Complex operator-(const Complex& b) const {
        return {Singles::sub(real, b.real), Singles::sub(imag, b.imag)};
    }
    /// The product with b, or with its conjugate.
    template <bool conjugate>
    Complex times(const Complex& b) const {
        const auto rr = Singles::mul(real, b.real);
        const auto ii = Singles::mul(imag, b.imag);
        const auto ri = Singles::mul(real, b.imag);
        const auto ir = Singles::mul(imag, b.real);
        if constexpr (conjugate) {
            return {Singles::add(rr, ii), Singles::sub(ir, ri)};
        } else {
            return {Singles::sub(rr, ii), Singles::add(ir, ri)};
        }
    }
};

/// Forward, a butterfly's outputs are turned; backward, its inputs.
template <bool inverse>
struct Butterflies {
    static Complex turned(const Complex& value, const Pass& pass, std::size_t root) {
        const Root turn = pass.roots[root * pass.step];
        return value.times<inverse>(Complex::fill(turn.real, turn.imag));
    }

    static void of_four(const Pass& pass, Wave* points, std::size_t i, std::size_t lane) {
        const std::size_t part = pass.length / 4;
        Complex v[4];
        RECFLOW_UNROLL
        for (std::size_t m = 0; m < 4; ++m) {
            v[m] = Complex::load(points[i + m * part], lane);
            if (inverse && m > 0 && part > 1) v[m] = turned(v[m], pass, m * i);
        }
        const Complex even = v[0] + v[2];
        const Complex odd = v[1] + v[3];
        const Complex a = v[0] - v[2];
        const Complex b = inverse ? v[3] - v[1] : v[1] - v[3];
        v[0] = even + odd;
        v[1] = {Singles::add(a.real, b.imag), Singles::sub(a.imag, b.real)};
        v[2] = even - odd;
        v[3] = {Singles::sub(a.real, b.imag), Singles::add(a.imag, b.real)};
        RECFLOW_UNROLL
        for (std::size_t m = 0; m < 4; ++m) {
            if (!inverse && m > 0 && part > 1) v[m] = turned(v[m], pass, m * i);
            v[m].store(points[i + m * part], lane);
        }
    }

    template <std::size_t radix>
    static void of_any(const Pass& pass, Wave* points, std::size_t i, std::size_t lane) {
        const std::size_t part = pass.length / radix;
        Complex v[radix];
        for (std::size_t m = 0; m < radix; ++m) {
            v[m] = Complex::load(points[i + m * part], lane);
            if (inverse && m > 0) v[m] = turned(v[m], pass, m * i);
        }
        for (std::size_t m = 0; m < radix; ++m) {
            Complex sum = v[0];
            for (std::size_t n = 1; n < radix; ++n) {
                sum = sum + (m == 0 ? v[n] : turned(v[n], pass, m * n % radix * part));
            }
            (inverse || m == 0 ? sum : turned(sum, pass, m * i)).store(points[i + m * part], lane);
        }
    }

    template <void (*butterfly)(const Pass&, Wave*, std::size_t, std::size_t)>
    static void each(const Pass& given) {
        const Pass pass = given;
        for (std::size_t block = 0; block < pass.blocks; ++block) {
            for (std::size_t i = pass.first; i < pass.last; ++i) {
                for (std::size_t lane = 0; lane < bundle; lane += Singles::width) {
                    butterfly(pass, pass.points + block * pass.length, i, lane);
                }
            }
        }
    }

    static void run(const Pass& pass) {
        if (pass.radix == 4) return each<&of_four>(pass);
        if (pass.radix == 2) return each<&of_any<2>>(pass);
        return pass.radix == 3 ? each<&of_any<3>>(pass) : each<&of_any<5>>(pass);
    }
};

void multiply(Wave* sums, const Wave* a, std::size_t only, const Wave* b, std::size_t count) {
    for (std::size_t i = 0; i < count; ++i) {
        for (std::size_t lane = 0; lane < bundle; lane += Singles::width) {
            const Complex first = only < bundle ? Complex::fill(a[i].real[only], a[i].imag[only])
                                                : Complex::load(a[i], lane);
            const Complex product = Complex::load(b[i], lane).times<true>(first);
            (Complex::load(sums[i], lane) + product).store(sums[i], lane);
        }
    }
}

void scatter(Wave* points, const std::uint32_t* places, const Wave* terms, const Root* turns,
             std::size_t count) {
    for (std::size_t i = 0; i < count; ++i) {
        const Complex turn = Complex::fill(turns[i].real, turns[i].imag);
        for (std::size_t lane = 0; lane < bundle; lane += Singles::width) {
            const Complex term = Complex::load(terms[i], lane).times<false>(turn);
            (Complex::load(points[places[i]], lane) + term).store(points[places[i]], lane);
        }
    }
}

/// Several sums at once share each load of the weights, and do not wait for each other.
template <std::size_t together>
void weigh_tile(Bundle* sums, const float* values, std::size_t stride, const Bundle* weights,
                std::size_t terms) {
    constexpr std::size_t vectors = bundle / Singles::width;
    float squares[together][bundle];
    Singles::Vector tile[together * vectors];
    RECFLOW_UNROLL
    for (std::size_t t = 0; t < together * vectors; ++t) {
        const std::size_t lane = t % vectors * Singles::width;
        const auto value = Singles::load(values + t / vectors * stride + lane);
        Singles::store(squares[t / vectors] + lane, Singles::mul(value, value));
        tile[t] = Singles::load(sums[t / vectors].at + lane);
    }
    for (std::size_t k = 0; k < terms; ++k) {
        RECFLOW_UNROLL
        for (std::size_t t = 0; t < together * vectors; ++t) {
            const auto weight = Singles::load(weights[k].at + t % vectors * Singles::width);
            tile[t] =
                Singles::add(tile[t], Singles::mul(Singles::fill(squares[t / vectors][k]), weight));
        }
    }
    RECFLOW_UNROLL
    for (std::size_t t = 0; t < together * vectors; ++t)
        Singles::store(sums[t / vectors].at + t % vectors * Singles::width, tile[t]);
}

void weigh_squares(Bundle* sums, std::size_t count, const float* values, std::size_t stride,
                   const Bundle* weights, std::size_t terms) {
    constexpr std::size_t together = (Singles::width + 1) / 2;
    std::size_t i = 0;
    for (; i + together <= count; i += together)
        weigh_tile<together>(sums + i, values + i * stride, stride, weights, terms);
    for (; i < count; ++i) weigh_tile<1>(sums + i, values + i * stride, stride, weights, terms);
}

/// A dot product is kept as this many partial sums, whatever the width of a vector.
constexpr std::size_t partial_sums = 8;

/// The product of two floats is exact in double, so fusing it changes nothing.
template <std::size_t height, std::size_t breadth>
void dot_tile(const float* const* a, const float* const* b, std::size_t rows, double* sums,
              std::size_t stride) {
    const std::size_t whole = rows - rows % partial_sums;
    double parts[height][breadth][partial_sums];
    for (std::size_t lane = 0; lane < partial_sums; lane += Doubles::width) {
        Doubles::Vector tile[height * breadth];
        RECFLOW_UNROLL
        for (std::size_t k = 0; k < height * breadth; ++k) tile[k] = Doubles::fill(0);
        for (std::size_t t = lane; t < whole; t += partial_sums) {
            Doubles::Vector left[height];
            RECFLOW_UNROLL
            for (std::size_t i = 0; i < height; ++i) left[i] = Doubles::widen(a[i] + t);
            RECFLOW_UNROLL
            for (std::size_t j = 0; j < breadth; ++j) {
                const Doubles::Vector right = Doubles::widen(b[j] + t);
                RECFLOW_UNROLL
                for (std::size_t i = 0; i < height; ++i) {
                    tile[i * breadth + j] =
                        Doubles::add_product(tile[i * breadth + j], left[i], right);
                }
            }
        }
        RECFLOW_UNROLL
        for (std::size_t k = 0; k < height * breadth; ++k) {
            Doubles::store(parts[k / breadth][k % breadth] + lane, tile[k]);
        }
    }
    for (std::size_t i = 0; i < height; ++i) {
        for (std::size_t j = 0; j < breadth; ++j) {
            const double* p = parts[i][j];
            double sum = ((p[0] + p[1]) + (p[2] + p[3])) + ((p[4] + p[5]) + (p[6] + p[7]));
            for (std::size_t t = whole; t < rows; ++t) sum += double{a[i][t]} * double{b[j][t]};
            sums[i * stride + j] += sum;
        }
    }
}

template <std::size_t breadth>
void dot_strip(Columns a, const float* const* b, std::size_t rows, double* sums,
               std::size_t stride) {
    constexpr std::size_t height = Doubles::width >= 8 ? 4 : 2;  // what the registers hold
    std::size_t i = 0;
    for (; i + height <= a.count; i += height) {
        dot_tile<height, breadth>(a.starts + i, b, rows, sums + i * stride, stride);
    }
    for (; i < a.count; ++i) {
        dot_tile<1, breadth>(a.starts + i, b, rows, sums + i * stride, stride);
    }
}

void dots(Columns a, Columns b, std::size_t rows, double* sums) {
    std::size_t j = 0;
    for (; j + 4 <= b.count; j += 4) dot_strip<4>(a, b.starts + j, rows, sums + j, b.count);
    for (; j < b.count; ++j) dot_strip<1>(a, b.starts + j, rows, sums + j, b.count);
}

/// Of so many `vectors` of rows from `t` on. Each product is exact, so fusing it changes nothing.
template <std::size_t outputs, std::size_t vectors>
void combine_tile(Columns columns, const double* const* weights, std::size_t t, float* const* out) {
    Doubles::Vector sums[outputs * vectors];
    RECFLOW_UNROLL
    for (std::size_t k = 0; k < outputs * vectors; ++k) sums[k] = Doubles::fill(0);
    for (std::size_t c = 0; c < columns.count; ++c) {
        RECFLOW_UNROLL
        for (std::size_t v = 0; v < vectors; ++v) {
            const auto value = Doubles::widen(columns.starts[c] + t + v * Doubles::width);
            RECFLOW_UNROLL
            for (std::size_t k = 0; k < outputs; ++k) {
                Doubles::Vector& sum = sums[k * vectors + v];
                sum = Doubles::add_product(sum, value, Doubles::fill(weights[k][c]));
            }
        }
    }
    constexpr std::size_t rows = vectors * Doubles::width;
    double wide[outputs * rows];
    RECFLOW_UNROLL
    for (std::size_t k = 0; k < outputs * vectors; ++k)
        Doubles::store(wide + k * Doubles::width, sums[k]);
    for (std::size_t k = 0; k < outputs; ++k) {
        for (std::size_t i = 0; i < rows; ++i)
            out[k][t + i] = static_cast<float>(wide[k * rows + i]);
    }
}

void combine(Columns columns, const double* const* weights, std::size_t outputs, std::size_t rows,
             float* const* out) {
    constexpr std::size_t vectors = 4;
    constexpr std::size_t height = Doubles::width >= 8 ? 4 : 2;  // what the registers hold
    std::size_t t = 0;
    for (; t + vectors * Doubles::width <= rows; t += vectors * Doubles::width) {
        std::size_t k = 0;
        for (; k + height <= outputs; k += height)
            combine_tile<height, vectors>(columns, weights + k, t, out + k);
        for (; k < outputs; ++k) combine_tile<1, vectors>(columns, weights + k, t, out + k);
    }
    for (; t < rows; ++t) {
        for (std::size_t k = 0; k < outputs; ++k) {
            double sum = 0;
            for (std::size_t c = 0; c < columns.count; ++c)
                sum += columns.starts[c][t] * weights[k][c];
            out[k][t] = static_cast<float>(sum);
        }
    }
}

constexpr SeriesKernels series_kernels() noexcept {
    return {&Butterflies<false>::run,
            &Butterflies<true>::run,
            &multiply,
            &scatter,
            &weigh_squares,
            &dots,
            &combine};
}

}  // namespace
}  // namespace recflow::detail
