// The kernels, written once. Each level's file defines Lanes<T> for each type and then
// includes this. Everything has internal linkage and nothing from the standard library is called,
// so no code for a wide instruction set can leak into the rest of the program.
//
// Lanes<T> provides: Vector, width, load, store, fill, add, sub, mul, abs, max, add_square (which
// may fuse for float, never for double), min (its second argument if the first is NaN), at_most (a
// bit a lane) and add_where_at_most. Lanes<std::int16_t> serves only screen(), which asks no more
// of at_most than whether it is zero. Lanes<double> also has widen (a load from floats) and
// add_product, which may fuse, and so is only for products that are exact.
#pragma once

#include "generic_bits.hpp"
#include "generic_series.hpp"
#include "kernels.hpp"
#include "unroll.hpp"

namespace recflow::detail {
namespace {

template <class T, Metric metric>
struct Generic {
    using L = Lanes<T>;
    using Vector = typename L::Vector;
    static constexpr std::size_t width = L::width;

    static Vector start(Vector difference) {
        if constexpr (metric == Metric::euclidean) {
            return L::mul(difference, difference);
        } else {
            return L::abs(difference);
        }
    }

    static Vector extend(Vector key, Vector difference) {
        if constexpr (metric == Metric::euclidean) {
            return L::add_square(key, difference);
        } else if constexpr (metric == Metric::manhattan) {
            return L::add(key, L::abs(difference));
        } else {
            return L::max(key, L::abs(difference));
        }
    }

    /// Computes `count` vectors of keys side by side, from `difference(coordinate, vector)`.
    template <std::size_t count, class Difference>
    static void keys_of(Vector (&keys)[count], std::size_t dimension,
                        const Difference& difference) {
        RECFLOW_UNROLL
        for (std::size_t v = 0; v < count; ++v) keys[v] = start(difference(0, v));
        for (std::size_t c = 1; c < dimension; ++c) {
            RECFLOW_UNROLL
            for (std::size_t v = 0; v < count; ++v) keys[v] = extend(keys[v], difference(c, v));
        }
    }

    /// A `fixed` dimension, if not zero, lets the chunk's own states stay in registers.
    template <std::size_t fixed>
    struct Chunk {
        static constexpr std::size_t vectors = chunk_rows / width;
        static constexpr std::size_t group = vectors < 8 ? vectors : 8;
        Sweep<T> s;
        const T* columns[fixed + 1] = {};
        Vector rows[fixed + 1][vectors] = {};

        explicit Chunk(const Sweep<T>& sweep) : s(sweep) {
            for (std::size_t c = 0; c != fixed; ++c) {
                columns[c] = s.coordinates[c] + s.row;
                RECFLOW_UNROLL
                for (std::size_t v = 0; v < vectors; ++v)
                    rows[c][v] = L::load(columns[c] + v * width);
            }
        }

        /// Calls `take(v, keys)` for each vector of the diagonal at a place in the list.
        template <class Take>
        void each_key(std::size_t place, const Take& take) const {
            const std::size_t k = s.diagonals[place];
            for (std::size_t first = 0; first < vectors; first += group) {
                Vector keys[group];
                keys_of(keys, fixed > 0 ? fixed : s.dimension, [&](std::size_t c, std::size_t v) {
                    const std::size_t offset = (first + v) * width;
                    if constexpr (fixed > 0) {
                        return L::sub(rows[c][first + v], L::load(columns[c] + k + offset));
                    } else {
                        const T* values = s.coordinates[c] + s.row + offset;
                        return L::sub(L::load(values), L::load(values + k));
                    }
                });
                RECFLOW_UNROLL
                for (std::size_t v = 0; v < group; ++v) take(first + v, keys[v]);
            }
        }
    };

    template <std::size_t fixed>
    static std::size_t screen_in(const Sweep<T>& sweep, Hit* hits) {
        const Chunk<fixed> chunk(sweep);
        const Vector limit = L::fill(sweep.limit);
        const Vector beyond = L::fill(static_cast<T>(sweep.limit * 2 + 1));
        std::size_t count = 0;
        for (std::size_t place = 0; place < chunk.s.count; ++place) {
            Vector least = beyond;
            chunk.each_key(place, [&](std::size_t, Vector key) { least = L::min(key, least); });
            hits[count].place = place;
            count += L::at_most(least, limit) != 0 ? 1U : 0U;
        }
        return count;
    }

    static std::size_t screen(const Sweep<T>& sweep, Hit* hits) {
        if (sweep.dimension == 2) return screen_in<2>(sweep, hits);
        return sweep.dimension == 3 ? screen_in<3>(sweep, hits) : screen_in<0>(sweep, hits);
    }

    template <std::size_t fixed>
    static void resolve_in(const Sweep<T>& sweep, Hit* hits, std::size_t count) {
        const Chunk<fixed> chunk(sweep);
        const Vector limit = L::fill(sweep.limit);
        const Vector sure_limit = L::fill(sweep.sure_limit);
        for (Hit* hit = hits; hit != hits + count; ++hit) {
            std::uint64_t found = 0;
            std::uint64_t sure = 0;
            chunk.each_key(hit->place, [&](std::size_t v, Vector key) {
                found |= std::uint64_t{L::at_most(key, limit)} << (v * width);
                sure |= std::uint64_t{L::at_most(key, sure_limit)} << (v * width);
            });
            hit->rows = found;
            hit->sure_rows = sure;
        }
    }

    static void resolve(const Sweep<T>& sweep, Hit* hits, std::size_t count) {
        if (sweep.dimension == 2) return resolve_in<2>(sweep, hits, count);
        return sweep.dimension == 3 ? resolve_in<3>(sweep, hits, count)
                                    : resolve_in<0>(sweep, hits, count);
    }

    static std::uint64_t extensions_within(T key, const T* first, const T* second,
                                           const T* limits) {
        std::uint64_t within = 0;
        RECFLOW_UNROLL
        for (std::size_t lane = 0; lane < 64; lane += width) {
            const Vector keys =
                extend(L::fill(key), L::sub(L::load(first + lane), L::load(second + lane)));
            within |= std::uint64_t{L::at_most(keys, L::load(limits + lane))} << lane;
        }
        return within;
    }

    // Rounding is monotonic, so the bounds hold for the keys as computed, not just in theory.
    static BoxSides sort_boxes(Boxes<T> query, Boxes<T> others, std::size_t dimension,
                               KeyBracket<T> bracket) {
        const Vector zero = L::fill(0);
        const Vector low = L::fill(bracket.low);
        const Vector high = L::fill(bracket.high);
        BoxSides sides{0, 0, 0};
        for (std::size_t lane = 0; lane < fan; lane += width) {
            Vector nearest = zero;
            Vector farthest = zero;
            for (std::size_t at = 0; at < dimension * fan; at += fan) {
                const Vector lower = L::fill(query.lower[at]);
                const Vector upper = L::fill(query.upper[at]);
                const Vector other_lower = L::load(others.lower + at + lane);
                const Vector other_upper = L::load(others.upper + at + lane);
                const Vector gap = L::max(L::sub(other_lower, upper), L::sub(lower, other_upper));
                nearest = extend(nearest, L::max(gap, zero));
                farthest = extend(farthest,
                                  L::max(L::sub(other_upper, lower), L::sub(upper, other_lower)));
            }
            sides.below |= L::at_most(farthest, low) << lane;
            sides.inside |= (L::at_most(farthest, high) & ~L::at_most(nearest, low)) << lane;
            sides.above |= (L::at_most(nearest, high) ^ ((1U << width) - 1)) << lane;
        }
        return sides;
    }

    static std::uint64_t weigh(Vector sums, const T* weights) {
        T values[width];
        L::store(values, sums);
        std::int64_t total = 0;  // in integers, since a product can pass 2^53
        for (std::size_t lane = 0; lane < width; ++lane) {
            total +=
                static_cast<std::int64_t>(values[lane]) * static_cast<std::int64_t>(weights[lane]);
        }
        return static_cast<std::uint64_t>(total);
    }

    template <bool collect>
    static std::size_t count_leaves_in(const LeafPairs<T>& pairs, Counts& counts, Catch* catches) {
        constexpr std::size_t group = 8;
        const LeafPairs<T> p = pairs;
        const std::size_t weights_at = p.dimension * fan;
        const Vector low = L::fill(p.bracket.low);
        const Vector high = L::fill(p.bracket.high);
        std::size_t caught = 0;
        for (std::size_t lane = 0; lane < fan; lane += width) {
            const T* query = p.leaves + p.query * (weights_at + fan) + lane;
            Vector low_sums = L::fill(0);
            Vector high_sums = low_sums;
            for (std::size_t place = 0; place < p.count; ++place) {
                const std::size_t leaf = p.others[place];
                for (std::size_t first = 0; first < fan; first += group) {
                    const T* other = p.leaves + leaf * (weights_at + fan) + first;
                    Vector keys[group];
                    keys_of(keys, p.dimension, [&](std::size_t c, std::size_t v) {
                        return L::sub(L::load(query + c * fan), L::fill(other[c * fan + v]));
                    });
                    RECFLOW_UNROLL
                    for (std::size_t v = 0; v < group; ++v) {
                        const Vector weight = L::fill(other[weights_at + v]);
                        low_sums = L::add_where_at_most(low_sums, weight, keys[v], low);
                        high_sums = L::add_where_at_most(high_sums, weight, keys[v], high);
                        if constexpr (collect) {
                            const std::uint32_t lanes =
                                L::at_most(keys[v], high) ^ L::at_most(keys[v], low);
                            const auto point = static_cast<std::uint32_t>(leaf * fan + first + v);
                            catches[caught] = {point, lanes << lane};
                            caught += lanes != 0 ? 1U : 0U;
                        }
                    }
                }
            }
            counts.low += weigh(low_sums, query + weights_at);
            counts.high += weigh(high_sums, query + weights_at);
        }
        return caught;
    }

    static std::size_t count_leaves(const LeafPairs<T>& pairs, Counts& counts, Catch* catches) {
        return catches != nullptr ? count_leaves_in<true>(pairs, counts, catches)
                                  : count_leaves_in<false>(pairs, counts, catches);
    }

    /// A `fixed` dimension, if not zero, lets the row's own state stay in registers.
    template <std::size_t fixed>
    struct Row {
        RowSweep<T> s;
        const T* columns[fixed + 1] = {};
        Vector own[fixed + 1] = {};

        explicit Row(const RowSweep<T>& sweep) : s(sweep) {
            for (std::size_t c = 0; c != fixed; ++c) {
                columns[c] = s.coordinates[c] + s.first;
                own[c] = L::fill(s.coordinates[c][s.state]);
            }
        }

        std::size_t dimension() const { return fixed > 0 ? fixed : s.dimension; }
        Vector state(std::size_t c) const {
            return fixed > 0 ? own[c] : L::fill(s.coordinates[c][s.state]);
        }
        const T* column(std::size_t c) const {
            return fixed > 0 ? columns[c] : s.coordinates[c] + s.first;
        }

        /// Calls `take(lane, keys)` for each vector of `fan` keys, from `difference(c, lane)`.
        template <class Difference, class Take>
        void each_key(const Difference& difference, const Take& take) const {
            Vector keys[fan / width];
            keys_of(keys, dimension(),
                    [&](std::size_t c, std::size_t v) { return difference(c, v * width); });
            RECFLOW_UNROLL
            for (std::size_t v = 0; v < fan / width; ++v) take(v * width, keys[v]);
        }

        std::size_t list_near(std::uint32_t* list) const {
            const Vector limit = L::fill(s.limit);
            std::size_t count = 0;
            for (std::size_t first = 0; first < s.groups; first += fan) {
                const T* boxes = s.boxes + 2 * first * dimension();
                const auto gap = [&](std::size_t c, std::size_t lane) {
                    const T* lower = boxes + 2 * fan * c + lane;
                    return L::sub(state(c),
                                  L::min(L::max(state(c), L::load(lower)), L::load(lower + fan)));
                };
                std::uint32_t near = 0;
                each_key(gap, [&](std::size_t lane, Vector keys) {
                    near |= L::at_most(keys, limit) << lane;
                });
                count += list_group(near, static_cast<std::uint32_t>(first), list + count);
            }
            return count;
        }
    };

    template <std::size_t fixed>
    static std::size_t compare_row_in(const RowSweep<T>& sweep, GroupBits* bits,
                                      std::uint32_t* list) {
        const Row<fixed> row(sweep);
        const Vector limit = L::fill(sweep.limit);
        const Vector sure_limit = L::fill(sweep.sure_limit);
        const std::size_t groups = sweep.groups;
        std::size_t unsure = 0;
        const auto compare = [&](std::size_t group) {
            std::uint32_t found = 0;
            std::uint32_t sure = 0;
            row.each_key(
                [&](std::size_t c, std::size_t lane) {
                    return L::sub(row.state(c), L::load(row.column(c) + group * fan + lane));
                },
                [&](std::size_t lane, Vector keys) {
                    found |= L::at_most(keys, limit) << lane;
                    sure |= L::at_most(keys, sure_limit) << lane;
                });
            bits[group] = static_cast<GroupBits>(found);
            if (found != sure) list[unsure++] = static_cast<std::uint32_t>(group);
        };
        if (sweep.boxes == nullptr) {
            for (std::size_t group = 0; group < groups; ++group) compare(group);
            return unsure;
        }
        for (std::size_t group = 0; group < groups; ++group) bits[group] = 0;
        std::size_t near = row.list_near(list);
        while (near > 0 && list[near - 1] >= groups) --near;
        for (std::size_t place = 0; place < near; ++place) compare(list[place]);
        return unsure;
    }

    static std::size_t compare_row(const RowSweep<T>& sweep, GroupBits* bits, std::uint32_t* list) {
        if (sweep.dimension == 2) return compare_row_in<2>(sweep, bits, list);
        return sweep.dimension == 3 ? compare_row_in<3>(sweep, bits, list)
                                    : compare_row_in<0>(sweep, bits, list);
    }

    static constexpr Kernels<T> table() {
        return {&screen, &resolve, &extensions_within, &sort_boxes, &count_leaves, &compare_row};
    }
};

template <bool with_rough, Metric metric>
constexpr MetricKernels metric_kernels() noexcept {
    MetricKernels kernels{nullptr, Generic<float, metric>::table(),
                          Generic<double, metric>::table()};
    if constexpr (with_rough) kernels.rough = &Generic<std::int16_t, metric>::screen;
    return kernels;
}

template <bool with_rough = true>
constexpr KernelSet kernel_set() noexcept {
    return {{metric_kernels<with_rough, Metric::euclidean>(),
             metric_kernels<with_rough, Metric::chebyshev>(),
             metric_kernels<with_rough, Metric::manhattan>()},
            series_kernels(),
            &list_bits};
}

}  // namespace
}  // namespace recflow::detail
