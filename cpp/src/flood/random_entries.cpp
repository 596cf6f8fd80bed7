#include "flood/random_entries.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "flood/run_cells.hpp"
#include "plot/front.hpp"
#include "threshold/pair_sampler.hpp"

namespace recflow::detail {
namespace {

/// Strata widen by this factor from the first, up to an eighth of the record.
constexpr std::size_t first_stratum_width = 16;
constexpr std::size_t stratum_growth = 4;

/// Where channels are short, entries are cheap, and it takes many to notice a rare long one: the
/// more, the longer the record. So a stratum's first sample grows from the fewest entries to one
/// for so many samples, within bounds, for as long as it would cost no more than that many cheap
/// ones.
constexpr std::size_t fewest_first_entries = 16;
constexpr std::size_t samples_for_a_first_entry = 128;
constexpr std::size_t most_first_entries_if_short = 1024;
constexpr std::size_t most_first_entries = 65536;
constexpr double work_of_a_cheap_entry = 2000;

/// A sample grows by at most this factor before its scatter is looked at again.
constexpr double most_growth = 4;
/// It aims at this share of the variance allowed, so that one more round mostly does.
constexpr double aimed_share = 0.9;
/// Only plots with hardly a free cell need more entries than this.
constexpr double most_entries = 0x1p28;

/// To fetch the states of an entry takes about as long as to compare so many cells.
constexpr double work_of_an_entry = 1500;
constexpr double work_of_a_task = 5e5;
constexpr std::size_t rows_between_polls = std::size_t{1} << 18U;

/// Uniform below `size`. It is the same for all sizes near `greatest_size`, but for the few draws
/// that do not fit.
std::size_t shared_draw(std::uint64_t random, std::size_t size, std::size_t greatest_size) {
    const std::size_t drawn = random_below(random, greatest_size);
    return drawn < size ? drawn : random_below(random >> 32U, size);
}

}  // namespace

void RandomEntries::Moments::add(const Moments& other) {
    reached += other.reached;
    ahead += other.ahead;
    reached_squares += other.reached_squares;
    ahead_squares += other.ahead_squares;
    products += other.products;
    work += other.work;
}

double RandomEntries::Stratum::scatter(double flow) const {
    const auto count = static_cast<double>(entries);
    const double sum = sums.reached - flow * sums.ahead;
    const double squares =
        sums.reached_squares - 2 * flow * sums.products + flow * flow * sums.ahead_squares;
    // Entries that all agree do not show that the next would, so allow for one that differs: in
    // what it reaches, or in finding a free cell ahead, which stands for half a diagonal of them.
    const double odd = std::max(sums.reached / count, flow * length * length / 2);
    const double spread = std::max(0.0, squares - sum * sum / count) + odd * odd;
    return width * width * spread / (count - 1);
}

RandomEntries::RandomEntries(const Points& points, const Options& options, double threshold,
                             Job job)
    : points_(points), theiler_(options.theiler), threshold_(threshold) {
    const std::size_t end = points.record().length();
    const std::size_t widest = std::max(first_stratum_width, divide_up(end - theiler_, 8));
    std::size_t width = first_stratum_width;
    for (std::size_t first = theiler_ + 1; first < points.size();) {
        const auto within = static_cast<double>(std::min(width, points.size() - first));
        const double length = static_cast<double>(points.size() - first) - (within - 1) / 2;
        strata_.push_back({{first, std::min(first + width, end)}, within, length});
        first += width;
        width = std::min(stratum_growth * width, widest);
    }
    const std::size_t most = std::clamp(end / samples_for_a_first_entry,
                                        most_first_entries_if_short, most_first_entries);
    const double affordable = work_of_a_cheap_entry * static_cast<double>(most);
    for (std::size_t count = fewest_first_entries; count < 4 * most; count *= 4) {
        for (Stratum& stratum : strata_) {
            if (stratum.entries == 0) {
                stratum.wanted = count;
            } else if (stratum.cost() * static_cast<double>(std::min(count, most)) <= affordable) {
                stratum.wanted = std::min(count, most);
            }
        }
        flood_wanted(job.part(0));
    }
}

template <class T>
RandomEntries::Moments RandomEntries::flood_entries(const Stratum& stratum, std::size_t first,
                                                    std::size_t last, const Job& job) const {
    const Front<T> front(points_, threshold_, job);
    const double limit = points_.key_at<double>(threshold_);
    const Diagonals& range = stratum.diagonals;
    Moments sums;
    for (std::size_t entry = first; entry < last; ++entry) {
        const std::uint64_t random = scramble((std::uint64_t{range.first} << 32U) + entry);
        const auto k = static_cast<Index>(
            range.first +
            shared_draw(random, static_cast<std::size_t>(stratum.width), range.last - range.first));
        const std::size_t length = points_.size() - k;
        const std::size_t row =
            shared_draw(scramble(random), length, points_.record().length() - k);
        sums.work += work_of_an_entry;
        if (!points_.is_present(row) || !points_.is_present(row + k)) continue;

        std::size_t stop = row;
        for (std::size_t end = row; stop == end && end < length;) {
            if (end > row) job.poll();
            end = std::min(length, end + rows_between_polls);
            stop = front.first_recurrence(k, stop, end);
        }
        if (stop == row) continue;
        const std::size_t cells = cells_of(points_, row, {k, static_cast<Index>(stop)});
        sums.work += static_cast<double>(stop - row);

        // One random cell stands for all those beyond the channel.
        std::size_t free_beyond = 0;
        if (stop < length) {
            const std::size_t i = stop + random_below(scramble(scramble(random)), length - stop);
            if (points_.is_present(i) && points_.is_present(i + k) && points_.key(i, i + k) > limit)
                free_beyond = length - stop;
        }
        const double reached = static_cast<double>(length) * static_cast<double>(cells);
        const double ahead = static_cast<double>(length) * static_cast<double>(cells + free_beyond);
        sums.add({reached, ahead, reached * reached, ahead * ahead, reached * ahead, 0});
    }
    return sums;
}

/// The pieces, and the order in which they are added, do not depend on the threads.
void RandomEntries::flood_wanted(Job job) {
    struct Piece {
        Stratum* stratum;
        std::size_t first;
        std::size_t last;
        Moments sums;
    };
    std::vector<Piece> pieces;
    for (Stratum& stratum : strata_) {
        const std::size_t size =
            stratum.entries == 0 ? fewest_first_entries
                                 : static_cast<std::size_t>(work_of_a_task / stratum.cost()) + 1;
        for (std::size_t first = stratum.entries; first < stratum.wanted; first += size)
            pieces.push_back({&stratum, first, std::min(stratum.wanted, first + size), {}});
    }
    const bool coarse = float32_resolves(points_, threshold_);
    job.each(pieces.size(), [&](std::size_t index, Job& task) {
        Piece& piece = pieces[index];
        piece.sums = coarse ? flood_entries<float>(*piece.stratum, piece.first, piece.last, task)
                            : flood_entries<double>(*piece.stratum, piece.first, piece.last, task);
    });
    for (const Piece& piece : pieces) {
        piece.stratum->sums.add(piece.sums);
        piece.stratum->entries = piece.last;
    }
}

double RandomEntries::total() const {
    double sum = 0;
    for (const Stratum& stratum : strata_)
        sum += stratum.width * stratum.sums.reached / static_cast<double>(stratum.entries);
    return sum;
}

double RandomEntries::total_ahead() const {
    double sum = 0;
    for (const Stratum& stratum : strata_)
        sum += stratum.width * stratum.sums.ahead / static_cast<double>(stratum.entries);
    return sum;
}

EntrySums RandomEntries::sums() const {
    const int excess = std::max(0, std::ilogb(total_ahead() + 1) - 61);
    const auto whole = [&](double sum) {
        return static_cast<std::uint64_t>(std::llround(std::ldexp(sum, -excess)));
    };
    return {whole(total()), whole(total_ahead())};
}

double RandomEntries::relative_variance() const {
    const double reached = total();
    if (reached == 0) return HUGE_VAL;
    const double flow = reached / total_ahead();
    double variance = 0;
    for (const Stratum& stratum : strata_)
        variance += stratum.scatter(flow) / static_cast<double>(stratum.entries);
    return variance / (reached * reached);
}

/// The least work for a given variance takes entries in proportion to a stratum's deviation, over
/// the root of an entry's cost.
void RandomEntries::allocate(double allowed) {
    const double reached = total();
    const double flow = reached > 0 ? reached / total_ahead() : 0;
    double scale = 0;
    for (const Stratum& stratum : strata_)
        scale += std::sqrt(stratum.scatter(flow) * stratum.cost());
    for (Stratum& stratum : strata_) {
        double wanted = most_growth * static_cast<double>(stratum.entries);
        if (reached > 0) {
            const double best = scale * std::sqrt(stratum.scatter(flow) / stratum.cost()) /
                                (aimed_share * allowed * reached * reached);
            wanted = std::min(wanted, std::ceil(best));
        }
        stratum.wanted = std::max(stratum.entries, static_cast<std::size_t>(wanted));
    }
}

bool RandomEntries::refine(double allowed, Job& job) {
    const auto diagonals = static_cast<double>(points_.size() - theiler_);
    while (relative_variance() > allowed) {
        allocate(allowed);
        double entries = 0;
        double work = 0;
        for (const Stratum& stratum : strata_) {
            entries += static_cast<double>(stratum.wanted);
            work += static_cast<double>(stratum.wanted) * stratum.cost();
        }
        if (work > diagonals * diagonals / 2 || entries > most_entries) return false;
        // The work still to do is in proportion to the variance still to lose.
        const double to_do = relative_variance() / (aimed_share * allowed) - 1;
        flood_wanted(job.part(std::min(aimed_share, (most_growth - 1) / to_do)));
    }
    return true;
}

}  // namespace recflow::detail
