#include "lags/curves.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <numeric>

#include "kernels/dispatch.hpp"
#include "lags/correlator.hpp"

namespace recflow::detail {
namespace {

constexpr std::int64_t widest_run = 2048;
constexpr std::int64_t widest_hole = 256;

/// Over the times at which x[t] and y[t + lag] are both present, for two blocks. A lag has a row
/// for each channel of x, with its products with those of y; then y's squares where x has each
/// layer; and then x's squares where y has. The square of a mask counts the pairs.
struct Sums {
    static constexpr std::size_t y_squares = block_channels;
    static constexpr std::size_t x_squares = y_squares + 2;
    static constexpr std::size_t rows = x_squares + 2;
    std::vector<std::array<Bundle, rows>> at;

    void add(const Sums& other, float sign) {
        at.resize(other.at.size());
        for (std::size_t lag = 0; lag < at.size(); ++lag) {
            for (std::size_t row = 0; row < rows; ++row) {
                for (std::size_t k = 0; k < bundle; ++k)
                    at[lag][row].at[k] += sign * other.at[lag][row].at[k];
            }
        }
    }
};

void square(const Wave* points, Wave* squares, std::size_t count) {
    for (std::size_t i = 0; i < count; ++i) {
        for (std::size_t k = 0; k < bundle; ++k) {
            squares[i].real[k] = points[i].real[k] * points[i].real[k];
            squares[i].imag[k] = points[i].imag[k] * points[i].imag[k];
        }
    }
}

Sums sums_of(const Block& x, const Block& y, std::size_t length, Span stretch, const Lags& run,
             const Job& job) {
    const auto span = static_cast<std::size_t>(run.back() - run.front()) + 1;
    const Correlator correlator(length, stretch, std::max<std::size_t>(2 * span, 400), run.front(),
                                span);
    const std::size_t size = correlator.size();
    const Buffer<Wave> loaded(4 * size);
    Wave* const early = loaded.data();
    Wave* const late = early + size;
    Wave* const early_squares = late + size;
    Wave* const late_squares = early_squares + size;
    // With a single step, one row after another can use the same room.
    const std::size_t room = correlator.steps() > 1 ? size : 0;
    const Buffer<Wave> spectra(size + room * (Sums::rows - 1));
    Sums sums{std::vector<std::array<Bundle, Sums::rows>>(run.size())};
    for (std::size_t step = 0; step < correlator.steps(); ++step) {
        job.poll();
        correlator.load(x.panel, y.panel, step, early, job);
        square(early, early_squares, 2 * size);
        for (std::size_t part = 0; part < 4; ++part)
            correlator.transform().forward(early + part * size, job);
        for (std::size_t row = 0; row < Sums::rows; ++row) {
            if (row >= x.channels.size() && row < block_channels) continue;
            Wave* const spectrum = &spectra[row * room];
            const bool mirrored = row >= Sums::x_squares;  // these come out with their lags negated
            const Wave* const second = mirrored                 ? early_squares
                                       : row >= Sums::y_squares ? late_squares
                                                                : late;
            if (step == 0) std::fill_n(spectrum, size, Wave{});
            series_kernels_in_use().multiply(spectrum, mirrored ? late : early,
                                             mirrored ? row - 2 : row, second, size);
            if (step + 1 < correlator.steps()) continue;
            correlator.transform().inverse(spectrum, job);
            const float scale = 1 / static_cast<float>(size);
            for (std::size_t place = 0; place < run.size(); ++place) {
                const auto offset = static_cast<std::size_t>(run[place] - run.front());
                const Wave& found = spectrum[mirrored && offset > 0 ? size - offset : offset];
                for (std::size_t k = 0; k < bundle; ++k)
                    sums.at[place][row].at[k] = found.real[k] * scale;
            }
        }
    }
    return sums;
}

/// For each layer of the other series, one over the root of each channel's squares. Those are kept
/// from 0, where the overlap misses all that a feature does.
std::array<Bundle, 2> scales_of(const Block& block, const Bundle* squares) {
    std::array<Bundle, 2> scales{};
    for (std::size_t other = 0; other < 2; ++other) {
        for (std::size_t k = 0; k < block.channels.size(); ++k) {
            const float pairs =
                squares[other].at[block_channels + layer_of(block.channels[k].kind)];
            scales[other].at[k] = std::max({squares[other].at[k], pairs / 4, 1.0F});
        }
        for (float& scale : scales[other].at) scale = 1 / std::sqrt(std::max(scale, 1.0F));
    }
    return scales;
}

/// Adds the sums' weighted squared correlations to `excess`, and leaves the correlations in them.
void add_excess(const Block& x, const Block& y, Sums& sums, Bundle* excess) {
    for (auto& rows : sums.at) {
        const std::array<Bundle, 2> x_scales = scales_of(x, &rows[Sums::x_squares]);
        const std::array<Bundle, 2> y_scales = scales_of(y, &rows[Sums::y_squares]);
        for (std::size_t j = 0; j < x.channels.size(); ++j) {
            const Bundle& y_scale = y_scales[layer_of(x.channels[j].kind)];
            for (std::size_t k = 0; k < y.channels.size(); ++k) {
                rows[j].at[k] *= y_scale.at[k] * x_scales[layer_of(y.channels[k].kind)].at[j];
            }
        }
    }
    for (std::size_t j = 0; j < x.channels.size(); ++j) {
        series_kernels_in_use().weigh_squares(excess, sums.at.size(), sums.at[0][j].at,
                                              Sums::rows * bundle, pair_weights(x, j, y).data(),
                                              y.channels.size());
    }
}

/// Calls `take(x block, y block, place of the run, sums of each part, their total)`.
template <class Take>
void each_run(const Signal& x, const Signal& y, const Lags& lags, std::size_t parts, Job& job,
              const Take& take) {
    const std::vector<std::size_t> ends = run_ends(lags);
    const std::size_t pairs = x.blocks().size() * y.blocks().size();
    job.each_in_turn(ends.size() * pairs, [&](std::size_t index, Job& share) {
        const std::size_t first = index < pairs ? 0 : ends[index / pairs - 1];
        const Lags run(lags.data() + first, lags.data() + ends[index / pairs]);
        const Block& early = x.blocks()[index % pairs / y.blocks().size()];
        const Block& late = y.blocks()[index % y.blocks().size()];
        std::vector<Sums> sums(parts);
        share.each(parts, [&](std::size_t part, Job& task) {
            const std::size_t start = part * x.length() / parts;
            sums[part] = sums_of(early, late, x.length(),
                                 {start, (part + 1) * x.length() / parts - start}, run, task);
        });
        Sums total;
        for (const Sums& part : sums) total.add(part, 1);
        take(early, late, first, sums, total);
    });
}

}  // namespace

Lags sorted_lags(Lags lags) {
    std::sort(lags.begin(), lags.end());
    lags.erase(std::unique(lags.begin(), lags.end()), lags.end());
    return lags;
}

Lags lags_between(std::int64_t first, std::int64_t last) {
    Lags lags(static_cast<std::size_t>(last - first + 1));
    std::iota(lags.begin(), lags.end(), first);
    return lags;
}

std::vector<std::size_t> run_ends(const Lags& lags) {
    std::vector<std::size_t> ends;
    for (std::size_t first = 0, place = 1; place <= lags.size(); ++place) {
        if (place == lags.size() || lags[place] - lags[first] >= widest_run ||
            lags[place] - lags[place - 1] > widest_hole) {
            ends.push_back(first = place);
        }
    }
    return ends;
}

Curves curves_of(const Signal& x, const Signal& y, const Lags& lags, Job job) {
    Curves curves{std::vector<Bundle>(lags.size()), std::vector<std::array<float, 4>>(lags.size())};
    const std::size_t parts = std::min(divide_up(x.length(), rows_a_block), jackknife_parts);
    each_run(
        x, y, lags, parts, job,
        [&](const Block& early, const Block& late, std::size_t first, const auto&, Sums& total) {
            for (std::size_t place = 0; place < total.at.size(); ++place) {
                for (std::size_t pairing = 0; pairing < 4; ++pairing) {
                    curves.pairs[first + place][pairing] =
                        std::round(total.at[place][Sums::y_squares + pairing / 2]
                                       .at[block_channels + pairing % 2]);
                }
            }
            add_excess(early, late, total, &curves.excess[first]);
        });
    return curves;
}

std::vector<Bundle> joint_spreads(const Signal& x, const Signal& y, std::int64_t first,
                                  std::size_t span, const Job& job) {
    const SeriesKernels& kernels = series_kernels_in_use();
    const Correlator correlator(x.length(), {0, x.length()}, std::max<std::size_t>(2 * span, 400),
                                first, span);
    const std::size_t size = correlator.size();
    const Block* const blocks[] = {x.blocks().data(), y.blocks().data()};
    const Buffer<Wave> spreads(2 * size);
    std::vector<Wave> sums(size);
    std::vector<Bundle> parts;
    for (std::size_t step = 0; step < correlator.steps(); ++step) {
        job.poll();
        correlator.load(blocks[0]->panel, blocks[1]->panel, step, spreads.data(), job);
        for (std::size_t side = 0; side < 2; ++side) {
            // A wave is two bundles, its real and its imaginary parts.
            parts.assign(2 * size, Bundle{});
            kernels.weigh_squares(parts.data(), 2 * size, spreads[side * size].real, bundle,
                                  blocks[side]->weights[side].data(), block_channels);
            std::memcpy(&spreads[side * size], parts.data(), size * sizeof(Wave));
            correlator.transform().forward(&spreads[side * size], job);
        }
        kernels.multiply(sums.data(), spreads.data(), bundle, &spreads[size], size);
    }
    correlator.transform().inverse(sums.data(), job);
    std::vector<Bundle> found(span);
    for (std::size_t v = 0; v < bundle; ++v) {
        float totals[2] = {};
        for (std::size_t at = 0; at < 2 * bundle; ++at)
            totals[at % 2] += blocks[at % 2]->weights[at % 2][at / 2].at[v];
        const float unrelated = std::max(totals[0] * totals[1], 1e-20F) * static_cast<float>(size);
        for (std::size_t lag = 0; lag < span; ++lag)
            found[lag].at[v] = sums[lag].real[v] / unrelated;
    }
    return found;
}

std::vector<std::vector<Bundle>> jackknife_of(const Signal& x, const Signal& y, const Lags& lags,
                                              Job job) {
    std::vector<std::vector<Bundle>> excess(jackknife_parts + 1, std::vector<Bundle>(lags.size()));
    each_run(x, y, lags, jackknife_parts, job,
             [&](const Block& early, const Block& late, std::size_t first,
                 const std::vector<Sums>& parts, const Sums& total) {
                 for (std::size_t part = 0; part <= parts.size(); ++part) {
                     Sums others = total;
                     if (part < parts.size()) others.add(parts[part], -1);
                     add_excess(early, late, others, &excess[part][first]);
                 }
             });
    return excess;
}

}  // namespace recflow::detail
