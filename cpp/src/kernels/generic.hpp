// The kernels, written once. Each level's file defines Lanes<T> for each type and then
// includes this. Everything has internal linkage and nothing from the standard library is called,
// so no code for a wide instruction set can leak into the rest of the program.
//
// Lanes<T> provides: Vector, width, load, store, fill, add, sub, mul, abs, max, add_square (which
// may fuse for float, never for double), min (its second argument if the first is NaN), at_most (a
// bit a lane) and add_where_at_most. Lanes<std::int16_t> serves only screen() and skip(), which ask
// no more of at_most than whether it is zero. Lanes<double> also has widen (a load from floats) and
// add_product, which may fuse, and so is only for products that are exact.
// Lanes<std::uint64_t> has only Vector, width, store, load_bytes (from any address), zero,
// either, and shift_down and shift_up by less than 64.
#pragma once

#include "generic_bits.hpp"
#include "generic_ranks.hpp"
#include "generic_series.hpp"
#include "generic_small.hpp"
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

    static std::size_t skip(const Sweep<T>& sweep, std::size_t end) {
        Chunk<0> chunk(sweep);
        const Vector limit = L::fill(sweep.limit);
        const Vector beyond = L::fill(static_cast<T>(sweep.limit * 2 + 1));
        for (; chunk.s.row < end; chunk.s.row += chunk_rows) {
            Vector least = beyond;
            chunk.each_key(0, [&](std::size_t, Vector key) { least = L::min(key, least); });
            if (L::at_most(least, limit) != 0) break;
        }
        return chunk.s.row;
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

    struct Bounds {
        Vector nearest;
        Vector farthest;
    };

    /// Of the keys from the query box to the boxes from `lane` on. Rounding is monotonic, so the
    /// bounds hold for the keys as computed, not just in theory.
    static Bounds bounds_of(Boxes<T> query, Boxes<T> others, std::size_t dimension,
                            std::size_t lane) {
        const Vector zero = L::fill(0);
        Vector nearest = zero;
        Vector farthest = zero;
        for (std::size_t at = 0; at < dimension * fan; at += fan) {
            const Vector lower = L::fill(query.lower[at]);
            const Vector upper = L::fill(query.upper[at]);
            const Vector other_lower = L::load(others.lower + at + lane);
            const Vector other_upper = L::load(others.upper + at + lane);
            const Vector gap = L::max(L::sub(other_lower, upper), L::sub(lower, other_upper));
            nearest = extend(nearest, L::max(gap, zero));
            farthest =
                extend(farthest, L::max(L::sub(other_upper, lower), L::sub(upper, other_lower)));
        }
        return {nearest, farthest};
    }

    static BoxSides sort_boxes(Boxes<T> query, Boxes<T> others, std::size_t dimension,
                               KeyBracket<T> bracket) {
        const Vector low = L::fill(bracket.low);
        const Vector high = L::fill(bracket.high);
        BoxSides sides{0, 0, 0};
        for (std::size_t lane = 0; lane < fan; lane += width) {
            const auto [nearest, farthest] = bounds_of(query, others, dimension, lane);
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

    /// Lists the groups whose boxes come within the limit of the box round the rows.
    template <std::size_t fixed>
    static std::size_t list_near(const RowSweep<T>& s, std::uint32_t* list) {
        const std::size_t dimension = fixed > 0 ? fixed : s.dimension;
        const auto own_box = [&](std::size_t c, Vector& low, Vector& high) {
            low = high = L::fill(s.coordinates[c][s.state]);
            for (std::size_t r = 1; r < s.rows; ++r) {
                low = L::min(L::fill(s.coordinates[c][s.state + r]), low);
                high = L::max(L::fill(s.coordinates[c][s.state + r]), high);
            }
        };
        Vector lows[fixed + 1] = {};
        Vector highs[fixed + 1] = {};
        for (std::size_t c = 0; c != fixed; ++c) own_box(c, lows[c], highs[c]);
        const Vector limit = L::fill(s.limit);
        const Vector zero = L::fill(0);
        std::size_t count = 0;
        for (std::size_t first = 0; first < s.groups; first += fan) {
            Vector keys[fan / width];
            keys_of(keys, dimension, [&](std::size_t c, std::size_t v) {
                const T* lower = s.boxes + 2 * (first * dimension + fan * c) + v * width;
                const std::size_t own = fixed > 0 ? c : 0;
                if (fixed == 0 && v == 0) own_box(c, lows[0], highs[0]);
                return L::max(L::max(L::sub(L::load(lower), highs[own]),
                                     L::sub(lows[own], L::load(lower + fan))),
                              zero);
            });
            std::uint32_t near = 0;
            RECFLOW_UNROLL
            for (std::size_t v = 0; v < fan / width; ++v)
                near |= L::at_most(keys[v], limit) << (v * width);
            count += list_group(near, static_cast<std::uint32_t>(first), list + count);
        }
        while (count > 0 && list[count - 1] >= s.groups) --count;
        return count;
    }

    /// A `fixed` dimension, if not zero, lets the rows' own states stay in registers.
    template <std::size_t fixed>
    static bool compare_rows_in(const RowSweep<T>& sweep, RowBits& bits) {
        const RowSweep<T> s = sweep;
        std::uint32_t list[most_groups + 2 * fan];
        const std::size_t count = s.boxes == nullptr ? s.groups : list_near<fixed>(s, list);
        for (std::size_t r = 0; r < rows_together && s.boxes != nullptr; ++r) {
            for (std::size_t group = 0; group < s.groups; ++group)
                bits.found[r][group] = bits.sure[r][group] = 0;
        }
        const T* columns[fixed + 1] = {};
        Vector own[fixed + 1][rows_together] = {};
        for (std::size_t c = 0; c != fixed; ++c) {
            columns[c] = s.coordinates[c] + s.first;
            for (std::size_t r = 0; r < rows_together; ++r)
                own[c][r] = L::fill(s.coordinates[c][s.state + r]);
        }
        const Vector limit = L::fill(s.limit);
        const Vector sure_limit = L::fill(s.sure_limit);
        for (std::size_t place = 0; place < count; ++place) {
            const std::size_t group = s.boxes == nullptr ? place : list[place];
            std::uint32_t found[rows_together] = {};
            std::uint32_t sure[rows_together] = {};
            RECFLOW_UNROLL
            for (std::size_t lane = 0; lane < fan; lane += width) {
                Vector keys[rows_together];
                keys_of(keys, fixed > 0 ? fixed : s.dimension, [&](std::size_t c, std::size_t r) {
                    if constexpr (fixed > 0) {
                        return L::sub(own[c][r], L::load(columns[c] + group * fan + lane));
                    } else {
                        return L::sub(L::fill(s.coordinates[c][s.state + r]),
                                      L::load(s.coordinates[c] + s.first + group * fan + lane));
                    }
                });
                RECFLOW_UNROLL
                for (std::size_t r = 0; r < rows_together; ++r) {
                    found[r] |= L::at_most(keys[r], limit) << lane;
                    sure[r] |= L::at_most(keys[r], sure_limit) << lane;
                }
            }
            RECFLOW_UNROLL
            for (std::size_t r = 0; r < rows_together; ++r) {
                bits.found[r][group] = static_cast<GroupBits>(found[r]);
                bits.sure[r][group] = static_cast<GroupBits>(sure[r]);
            }
        }
        GroupBits differences = 0;
        for (std::size_t r = 0; r < s.rows; ++r) {
            for (std::size_t group = 0; group < s.groups; ++group)
                differences |= static_cast<GroupBits>(bits.found[r][group] ^ bits.sure[r][group]);
        }
        return differences != 0;
    }

    static bool compare_rows(const RowSweep<T>& sweep, RowBits& bits) {
        if (sweep.dimension == 2) return compare_rows_in<2>(sweep, bits);
        return sweep.dimension == 3 ? compare_rows_in<3>(sweep, bits)
                                    : compare_rows_in<0>(sweep, bits);
    }

    static void row_keys(const Row<T>& given, T* keys) {
        const Row<T> row = given;
        for (std::size_t k = 0; k < row.count; k += 4 * width) {
            Vector some[4];
            keys_of(some, row.dimension, [&](std::size_t c, std::size_t v) {
                return L::sub(L::fill(row.coordinates[c][row.state]),
                              L::load(row.coordinates[c] + row.first + k + v * width));
            });
            RECFLOW_UNROLL
            for (std::size_t v = 0; v < 4; ++v) L::store(keys + k + v * width, some[v]);
        }
    }

    // Rounding is monotonic, so no state of the box has a smaller key, as computed.
    static void near_box(const BoxSweep<T>& sweep, std::uint64_t* bits) {
        constexpr std::size_t group = Chunk<0>::group;
        const BoxSweep<T> s = sweep;
        const Vector limit = L::fill(s.limit);
        for (std::size_t w = 0; w < s.words; ++w) {
            std::uint64_t word = 0;
            for (std::size_t lane = 0; lane < 64; lane += group * width) {
                Vector keys[group];
                keys_of(keys, s.dimension, [&](std::size_t c, std::size_t v) {
                    const Vector values =
                        L::load(s.coordinates[c] + s.first + 64 * w + lane + v * width);
                    return L::sub(values, L::min(L::max(values, L::fill(s.box[2 * c])),
                                                 L::fill(s.box[2 * c + 1])));
                });
                RECFLOW_UNROLL
                for (std::size_t v = 0; v < group; ++v)
                    word |= std::uint64_t{L::at_most(keys[v], limit)} << (lane + v * width);
            }
            bits[w] = word;
        }
    }

    static constexpr Kernels<T> table() {
        return {&screen,       &skip,         &resolve,  &extensions_within, &sort_boxes,
                &count_leaves, &compare_rows, &row_keys, &near_box};
    }
};

template <bool with_rough, Metric metric>
constexpr MetricKernels metric_kernels() noexcept {
    MetricKernels kernels{nullptr,
                          nullptr,
                          Generic<float, metric>::table(),
                          Generic<double, metric>::table(),
                          &sift<Generic<float, metric>>,
                          Ranking<Generic<double, metric>>::table()};
    if constexpr (with_rough) {
        kernels.rough_screen = &Generic<std::int16_t, metric>::screen;
        kernels.rough_skip = &Generic<std::int16_t, metric>::skip;
    }
    return kernels;
}

template <bool with_rough = true>
constexpr KernelSet kernel_set() noexcept {
    return {{metric_kernels<with_rough, Metric::euclidean>(),
             metric_kernels<with_rough, Metric::chebyshev>(),
             metric_kernels<with_rough, Metric::manhattan>()},
            series_kernels(),
            bit_kernels()};
}

}  // namespace
}  // namespace recflow::detail
