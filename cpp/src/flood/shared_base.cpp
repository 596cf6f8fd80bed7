#include "flood/shared_base.hpp"

#include <algorithm>
#include <array>
#include <mutex>

#include "plot/front.hpp"

namespace recflow::detail {
namespace {

/// In the time of one step of the shared walk, a flood of its own is started and stopped; or it
/// passes so many cells by comparing them, by boxes, or by bitmaps.
constexpr std::uint64_t cells_compared_a_step = 200;
constexpr std::uint64_t cells_skipped_a_step = 1600;
constexpr std::uint64_t cells_screened_a_step = 4000;
/// What making the bitmaps adds to each diagonal.
constexpr std::uint64_t steps_for_bitmaps = 2;

double widest_threshold(const SharedBase& shared) {
    double widest = 0;
    for (const Extension& extension : shared.extensions)
        widest = std::max(widest, extension.threshold);
    return widest;
}

/// One thread's walk. Lane l is the extension whose offset is l more than the first's.
class SharedWalk {
public:
    SharedWalk(const SharedBase& shared, const TimeBoxes* boxes, const Job& job)
        : shared_(shared),
          first_offset_(shared.extensions[0].offset),
          kernels_(kernels_for<double>(shared.base.metric())),
          front_(shared.base, widest_threshold(shared), job, boxes),
          job_(job) {
        for (const Extension& extension : shared.extensions) {
            const std::size_t l = extension.offset - first_offset_;
            limits_[l] = shared.base.key_at<double>(extension.threshold);
            lanes_[l].states = extension.states;
            used_[l / 64] |= std::uint64_t{1} << (l % 64);
        }
    }

    std::uint64_t flooded(const Extension& extension) const {
        return lanes_[extension.offset - first_offset_].flooded;
    }
    /// The times that 64 lanes were compared.
    std::uint64_t steps() const { return steps_; }
    /// The cells of the base that were looked at.
    std::uint64_t rows_swept() const { return rows_swept_; }

    /// Floods one band, no deeper than `depth` rows.
    void flood(Diagonals diagonals, std::uint64_t band, std::size_t depth) {
        std::size_t top = max_samples;
        std::size_t bottom = 0;
        for (const Extension& extension : shared_.extensions) {
            LaneFlood& lane = lanes_[extension.offset - first_offset_];
            lane.top = band * lane.states / shared_.options.bands;
            lane.bottom = std::min<std::size_t>((band + 1) * lane.states / shared_.options.bands,
                                                lane.top + depth);
            top = std::min(top, lane.top);
            bottom = std::max(bottom, lane.bottom);
        }
        open_.assign(diagonals.last - diagonals.first, used_);
        front_.start(diagonals);
        for (std::size_t row = top;
             row < bottom && front_.reach(row, [](Index) {}); row += chunk_rows) {
            std::size_t first_stopped = front_.live.size();
            rows_swept_ += chunk_rows * front_.live.size();
            front_.sweep(row, [&](const Hit& hit) {
                Index& k = front_.live[hit.place];
                if (stays_open(open_[k - diagonals.first], row, hit.rows, k)) return;
                k = 0;
                first_stopped = std::min(first_stopped, hit.place);
            });
            front_.drop_zeros(first_stopped);
        }
        for (std::size_t k = diagonals.first; k < diagonals.last; ++k) {
            for (std::size_t word = 0; word < used_.size(); ++word) {
                for (std::uint64_t bits = open_[k - diagonals.first][word]; bits != 0;
                     bits &= bits - 1) {
                    LaneFlood& lane = lanes_[64 * word + lowest_bit(bits)];
                    const std::size_t end =
                        std::min(lane.bottom, lane.states - std::min(lane.states, k));
                    lane.flooded += std::max(end, lane.top) - lane.top;
                }
            }
        }
    }

private:
    /// A bit for each lane whose flood on a diagonal goes on.
    using Open = std::array<std::uint64_t, shared_lanes / 64>;

    struct LaneFlood {
        std::size_t states;
        std::size_t top;
        std::size_t bottom;
        std::uint64_t flooded;
    };

    /// Closes the lanes that recur in one of the rows. False if none is left.
    bool stays_open(Open& open, std::size_t first_row, std::uint64_t rows, std::size_t k) {
        const Record& record = shared_.base.record();
        for (; rows != 0; rows &= rows - 1) {
            const std::size_t row = first_row + lowest_bit(rows);
            const double key = shared_.base.key(row, row + k);
            std::uint64_t any = 0;
            for (std::size_t word = 0; word < open.size(); ++word) {
                // Past the record's end there are 64 NaN, which never recur.
                const std::size_t sample = first_offset_ + 64 * word + row;
                if (open[word] == 0 || sample + k >= record.length()) continue;
                const double* values = record.exact(shared_.column) + sample;
                std::uint64_t bits =
                    kernels_.extensions_within(key, values, values + k, &limits_[64 * word]);
                for (bits &= open[word]; bits != 0; bits &= bits - 1) {
                    LaneFlood& lane = lanes_[64 * word + lowest_bit(bits)];
                    if (row < lane.top || row >= lane.bottom) continue;
                    lane.flooded += row - lane.top;
                    open[word] ^= bits & (~bits + 1);
                }
                any |= open[word];
                job_.poll_at(++steps_);
            }
            if (any == 0) return false;
        }
        return true;
    }

    const SharedBase& shared_;
    std::size_t first_offset_;
    const Kernels<double>& kernels_;
    Front<float> front_;
    const Job& job_;
    std::array<LaneFlood, shared_lanes> lanes_{};
    std::array<double, shared_lanes> limits_{};
    Open used_{};
    std::vector<Open> open_;
    std::size_t steps_ = 0;
    std::uint64_t rows_swept_ = 0;
};

}  // namespace

bool sharing_pays(const SharedBase& shared, const Job& job) {
    const double threshold = widest_threshold(shared);
    if (!float32_resolves(shared.base, threshold)) return false;
    const std::size_t n = shared.base.size();
    const std::size_t trials = std::clamp<std::size_t>(n / 1000, 8, 64);
    const std::size_t depth = std::clamp<std::size_t>(n / 8, 4096, 32768);
    SharedWalk walk(shared, nullptr, job);
    for (std::size_t trial = 0; trial < trials; ++trial) {
        const std::size_t k = 1 + scramble(trial) % (n / 2);
        walk.flood({k, k + 1}, shared.options.bands / 3, depth);
    }
    const bool skips = TimeBoxes(shared.base, threshold, job).are_useful();
    const std::uint64_t pace = skips ? cells_skipped_a_step : cells_compared_a_step;
    std::uint64_t own_steps = 0;
    for (const Extension& extension : shared.extensions) {
        const std::uint64_t cells = walk.flooded(extension);
        own_steps += trials + std::min(cells / pace,
                                       trials * steps_for_bitmaps + cells / cells_screened_a_step);
    }
    return walk.steps() + walk.rows_swept() / pace < own_steps;
}

std::vector<std::uint64_t> flood_shared(const SharedBase& shared, Job job) {
    const TimeBoxes boxes(shared.base, widest_threshold(shared), job);
    std::vector<std::uint64_t> flooded(shared.extensions.size());
    std::mutex mutex;
    each_block_of_diagonals({shared.options.theiler + 1, shared.base.size()}, job,
                            [&](Diagonals block, const Job& task) {
                                SharedWalk walk(shared, &boxes, task);
                                for (std::size_t band = 0; band < shared.options.bands; ++band)
                                    walk.flood(block, band, max_samples);
                                const std::lock_guard<std::mutex> lock(mutex);
                                for (std::size_t e = 0; e < flooded.size(); ++e)
                                    flooded[e] += walk.flooded(shared.extensions[e]);
                            });
    return flooded;
}

}  // namespace recflow::detail
