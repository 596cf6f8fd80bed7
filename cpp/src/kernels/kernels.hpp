// The interface to the vector code. Kernel files are built with wider instruction sets than the
// rest, so this header holds plain data only: no inline function that the linker could share.
//
// Kernels compare keys (see points.hpp). In double they are exact; in float they are a filter;
// in 16-bit integers, where sums saturate and a square keeps its high half, a coarser filter.
#pragma once

#include <cstddef>
#include <cstdint>

#include "recflow/metric.hpp"

namespace recflow::detail {

/// The rows of a diagonal that a sweep covers.
constexpr std::size_t chunk_rows = 64;
/// The points in a leaf, and the boxes in a node, of a BoxTree.
constexpr std::size_t fan = 16;

/// The cells (row + r, row + r + k), r < chunk_rows, of some diagonals k.
template <class T>
struct Sweep {
    const T* const* coordinates;
    std::size_t dimension;
    std::size_t row;
    const std::uint32_t* diagonals;
    std::size_t count;
    T limit;
    T sure_limit;  ///< No larger than `limit`.
};

/// A diagonal with keys within the limit: its place in the list, and for each limit a bit a row.
struct Hit {
    std::size_t place;
    std::uint64_t rows;
    std::uint64_t sure_rows;
};

/// The keys in (low, high].
template <class T>
struct KeyBracket {
    T low;
    T high;
};

/// `fan` boxes, or one of them, with coordinate c at [c * fan].
template <class T>
struct Boxes {
    const T* lower;
    const T* upper;
};

/// One bit a box: all its keys to the query box are at most `low`; all are in the bracket; none
/// is at most `high`.
struct BoxSides {
    std::uint32_t below;
    std::uint32_t inside;
    std::uint32_t above;
};

/// One leaf against a list of leaves. A leaf is `fan` values of each coordinate, then `fan`
/// weights.
template <class T>
struct LeafPairs {
    const T* leaves;
    std::size_t dimension;
    std::size_t query;
    const std::uint32_t* others;
    std::size_t count;
    KeyBracket<T> bracket;
};

/// The sums of weight products over the pairs whose keys are at most `low`, and at most `high`.
struct Counts {
    std::uint64_t low;
    std::uint64_t high;
};

/// A point of another leaf, and a bit for each point of the query leaf that is in the bracket.
struct Catch {
    std::uint32_t point;
    std::uint32_t lanes;
};
/// The room for catches that each leaf in the list needs.
constexpr std::size_t catches_per_leaf = fan * fan / 2;

/// The cells in a group, whose bits are one of these.
using GroupBits = std::uint16_t;

/// The rows that share each load of their columns, and the most groups in a sweep of them.
constexpr std::size_t rows_together = 4;
constexpr std::size_t most_groups = 1024;

/// For each row, a bit for each key within the limit; and within the sure limit.
struct RowBits {
    GroupBits found[rows_together][most_groups + 32];
    GroupBits sure[rows_together][most_groups + 32];
};

/// The states from `state` on against `groups` groups of `fan` states from `first` on.
template <class T>
struct RowSweep {
    const T* const* coordinates;
    std::size_t dimension;
    std::size_t state;
    /// At most rows_together, and none of them missing.
    std::size_t rows;
    std::size_t first;
    std::size_t groups;
    /// Null, or the groups' boxes: for each `fan` groups and each coordinate, the lower ends and
    /// then the upper ones.
    const T* boxes;
    T limit;
    T sure_limit;
};

/// One state against `count` states from `first` on.
template <class T>
struct Row {
    const T* const* coordinates;
    std::size_t dimension;
    std::size_t state;
    std::size_t first;
    std::size_t count;
};

/// A box of states against `64 * words` states from `first` on.
template <class T>
struct BoxSweep {
    const T* const* coordinates;
    std::size_t dimension;
    std::size_t first;
    std::size_t words;
    /// For each coordinate, the box's lower end and then its upper one.
    const T* box;
    T limit;
};

/// All the cells of a small plot, against a bracket. Values and rows are padded with NaN.
struct Sieve {
    /// Coordinate c of the rows begins at `c * stride`, and that of the columns `first_column` on.
    const float* values;
    std::size_t stride;
    std::size_t dimension;
    std::size_t rows;
    std::size_t first_column;
    std::size_t columns;
    /// The least `column - row` to compare, or 0 for all cells.
    std::size_t skip;
    KeyBracket<float> bracket;
    /// Zeros, in which cell `(row << shift) + column` is set if it lies below the bracket.
    unsigned char* bits;
    std::size_t shift;
    /// For those inside it, with room for `fan` more.
    float* keys;
    std::uint32_t* cells;
};

struct Sifted {
    std::size_t below;
    std::size_t inside;
};

/// Sets the places of the diagonals with any key within the limit, and returns their number.
/// `hits` has room for all.
template <class T>
using Screen = std::size_t (*)(const Sweep<T>& sweep, Hit* hits);

/// Moves the sweep of one diagonal down, chunk by chunk, and returns the row of the first chunk
/// with any key within the limit; or a row from `end` on.
template <class T>
using Skip = std::size_t (*)(const Sweep<T>& sweep, std::size_t end);

template <class T>
struct Kernels {
    Screen<T> screen;
    Skip<T> skip;
    /// Completes the hits that a screen has found.
    void (*resolve)(const Sweep<T>& sweep, Hit* hits, std::size_t count);
    /// A bit for each of 64 lanes: whether `key`, with one more difference `first[lane] -
    /// second[lane]`, is within `limits[lane]`.
    std::uint64_t (*extensions_within)(T key, const T* first, const T* second, const T* limits);
    BoxSides (*sort_boxes)(Boxes<T> query, Boxes<T> others, std::size_t dimension,
                           KeyBracket<T> bracket);
    /// Adds to `counts`. Unless `catches` is null, fills it and returns their number.
    std::size_t (*count_leaves)(const LeafPairs<T>& pairs, Counts& counts, Catch* catches);
    /// Returns whether the two kinds of bit differ anywhere.
    bool (*compare_rows)(const RowSweep<T>& sweep, RowBits& bits);
    /// Reads and writes up to the next multiple of 64.
    void (*row_keys)(const Row<T>& row, T* keys);
    /// Sets a bit for each state whose key to some point of the box may be within the limit.
    void (*near_box)(const BoxSweep<T>& sweep, std::uint64_t* bits);
};

/// A stretch of an ascending list of limits on keys. A key's rank is the place of the first limit
/// that it is within. Every key in question has a rank from `first` to `last`, both included.
struct Ranks {
    std::uint32_t first;
    std::uint32_t last;
};

/// A query box against the `fan` boxes of a node.
struct BoxRanking {
    Boxes<double> query;
    Boxes<double> others;
    std::size_t dimension;
    const double* limits;
    /// The number of limits, which is the rank of a key beyond them all.
    std::uint32_t beyond;
    Ranks ranks;
};

/// For each box, the least and the greatest rank of its keys; and a bit for whether the two differ,
/// and for whether the least is that of a limit.
struct RankedBoxes {
    double first[fan];
    double last[fan];
    std::uint32_t open;
    std::uint32_t reached;
};

struct RankedLeaf {
    std::uint32_t leaf;
    /// That of all its points.
    std::uint32_t weight;
    Ranks ranks;
};

/// A query leaf against a list of leaves, which may be of another tree.
struct LeafRanking {
    const double* query;
    const double* leaves;
    std::size_t dimension;
    const double* limits;
    const RankedLeaf* others;
    std::size_t count;
    /// How many times each pair counts.
    double times;
};

/// The keys that `rank_keys` takes at a time.
constexpr std::size_t keys_together = 32;

/// Counts by rank, for all the radii of a call at once.
struct RankKernels {
    void (*rank_boxes)(const BoxRanking& ranking, RankedBoxes& ranked);
    /// Adds the weight of each other point to `weights[rank * fan + point of the query]`.
    void (*rank_leaves)(const LeafRanking& ranking, double* weights);
    /// Adds 1 to `counts[rank]` for each key within a limit, and anything to `counts[beyond]`. NaN
    /// is within none, and pads the keys to a multiple of `keys_together`.
    void (*rank_keys)(const double* keys, std::size_t count, const double* limits,
                      std::uint32_t beyond, std::int64_t* counts);
};

struct MetricKernels {
    /// Both are null at a level where they would not pay.
    Screen<std::int16_t> rough_screen;
    Skip<std::int16_t> rough_skip;
    Kernels<float> coarse;
    Kernels<double> exact;
    Sifted (*sift)(const Sieve& sieve);
    RankKernels ranks;
};

/// The series that are transformed side by side.
constexpr std::size_t bundle = 16;

struct Bundle {
    float at[bundle];
};

/// A complex number for each series of a bundle.
struct Wave {
    float real[bundle];
    float imag[bundle];
};

struct Root {
    float real;
    float imag;
};

/// One step of a Fourier transform, on `blocks` runs of `length` points each: of each run's
/// `length / radix` butterflies, those from `first` to `last`.
struct Pass {
    Wave* points;
    std::size_t blocks;
    std::size_t length;
    std::size_t radix;  ///< From 2 to 5.
    std::size_t first;
    std::size_t last;
    const Root* roots;  ///< `roots[i * step]` is exp(-2 pi sqrt(-1) i / length).
    std::size_t step;
};

/// `count` columns of samples.
struct Columns {
    const float* const* starts;
    std::size_t count;
};

/// Arithmetic on series. Each level adds in the same order, so all give the same bits.
struct SeriesKernels {
    void (*forward)(const Pass& pass);
    void (*inverse)(const Pass& pass);
    /// Adds `conj(a) * b` to `sums`. A `lane` below `bundle` stands in for all those of a.
    void (*multiply)(Wave* sums, const Wave* a, std::size_t lane, const Wave* b, std::size_t count);
    /// Adds `terms[i] * turns[i]` to `points[places[i]]`.
    void (*scatter)(Wave* points, const std::uint32_t* places, const Wave* terms, const Root* turns,
                    std::size_t count);
    /// Adds `values[i * stride + k]^2 * weights[k]` to `sums[i]`, for `terms` of a bundle of k.
    void (*weigh_squares)(Bundle* sums, std::size_t count, const float* values, std::size_t stride,
                          const Bundle* weights, std::size_t terms);
    /// Adds the dot product of a's column i and b's column j to `sums[i * b.count + j]`.
    void (*dots)(Columns a, Columns b, std::size_t rows, double* sums);
    /// Sets each `out[k]` to the sum of the columns by `weights[k]`, which have at most 29 bits.
    void (*combine)(Columns columns, const double* const* weights, std::size_t outputs,
                    std::size_t rows, float* const* out);
};

/// Where some words of bits differ from others that have been moved up by one place.
struct Changes {
    const std::uint64_t* words;
    /// The word before these is read too.
    const std::uint64_t* others;
    /// At most `most_groups / 4`.
    std::size_t count;
    /// The place of the first word's lowest bit, and the bits of that word that count.
    std::uint32_t first;
    std::uint64_t first_mask;
    /// All ones or 0, for whether to list the bits that are set, and those that are clear.
    std::uint64_t if_set;
    std::uint64_t if_clear;
    /// About how many there are. This changes only the speed.
    std::size_t expected;
};

/// Lists them in ascending order, and returns their number. `places` has room for 64 more.
using ListChanges = std::size_t (*)(const Changes& changes, std::uint32_t* places);

/// The rows from `top` to before `bottom` of a small plot, of which `words` are in use.
struct Band {
    const std::uint64_t* bits;
    std::size_t stride;
    std::size_t words;
    std::size_t top;
    std::size_t bottom;
    /// A bit for each state that is not missing.
    const std::uint64_t* present;
    /// The columns at which the flood enters the top row. It is used up.
    std::uint64_t* front;
};

/// A bitmap of a slab of a plot's columns has so many words. The first is 0, and the columns
/// follow.
constexpr std::size_t slab_words = 32;

/// Where the 64 rows of a chunk cross a slab. That takes `slab_words` words of diagonals, of which
/// the second begins with the cell of the first row and the first column.
struct SlabChunk {
    /// One after another, and then a word of 0.
    const std::uint64_t* bitmaps;
    /// For each row, the bitmap of the columns in which it may recur.
    const std::int16_t* rows;
    /// A bit for each diagonal that is of interest.
    const std::uint64_t* live;
    /// The diagonal of the first bit, which wraps round if it is negative.
    std::uint32_t first_diagonal;
};

/// Lists of float keys are padded with NaN to a multiple of `fan`.
struct BitKernels {
    ListChanges list_changes;
    std::size_t (*count_within)(const float* keys, std::size_t count, float limit);
    /// Lists the keys within the limit, and their places. `kept` may be `keys`.
    std::size_t (*list_within)(const float* keys, std::size_t count, float limit, float* kept,
                               std::uint32_t* places);
    void (*bits_within)(const double* keys, std::size_t words, double limit, std::uint64_t* bits);
    /// Adds its transpose to an upper triangle of `blocks` times 64 rows, each of `words` words.
    void (*mirror)(std::uint64_t* bits, std::size_t blocks, std::size_t words);
    /// Returns the flooded cells.
    std::uint64_t (*flood_band)(const Band& band);
    /// The bits that some words have in common with those at their places in a dense row.
    std::uint64_t (*shared_bits)(const std::uint64_t* dense, const std::uint32_t* places,
                                 const std::uint64_t* words, std::size_t count);
    /// Lists, in ascending order, the live diagonals that any row marks, and returns their number.
    /// `diagonals` has room for `slab_words + 1` words of them.
    std::size_t (*list_marked)(const SlabChunk& chunk, std::uint32_t* diagonals);
};

/// One vector level.
struct KernelSet {
    MetricKernels by_metric[3];
    SeriesKernels series;
    BitKernels bits;
};

extern const KernelSet avx512_kernels;
extern const KernelSet avx2_kernels;
extern const KernelSet neon_kernels;
extern const KernelSet baseline_kernels;

}  // namespace recflow::detail
