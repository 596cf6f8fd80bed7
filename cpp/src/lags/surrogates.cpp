#include "lags/surrogates.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "kernels/dispatch.hpp"
#include "support/bits.hpp"

namespace recflow::detail {
namespace {

constexpr std::size_t most_frequencies = 768;
constexpr std::size_t finer_grid = 4;
constexpr std::size_t coarsest_grid = 1024;

/// Calls `take(place, view, product)` with the product of the two series' powers.
template <class Take>
void each_joint_power(Pair pair, const Job& job, const Take& take) {
    constexpr std::size_t stretch = 128;
    const auto weigh_squares = series_kernels_in_use().weigh_squares;
    const std::size_t size = pair.x.spectra[0].size();
    for (std::size_t first = 0; first < size; first += stretch) {
        job.poll_at(first + stretch - 1);
        const std::size_t count = std::min(stretch, size - first);
        Bundle powers[2][stretch] = {};
        for (const std::size_t side : {0U, 1U}) {
            for (std::size_t s = 0; s < pair[side].blocks.size(); ++s) {
                const Wave& wave = pair[side].spectra[s][first];
                const Bundle* weights = pair[side].blocks[s].weights[side].data();
                for (const float* part : {wave.real, wave.imag})
                    weigh_squares(powers[side], count, part, 2 * bundle, weights, block_channels);
            }
        }
        for (std::size_t i = 0; i < count; ++i) {
            for (std::size_t v = 0; v < bundle; ++v)
                take(first + i, v, double{powers[0][i].at[v]} * powers[1][i].at[v]);
        }
    }
}

/// A frequency, by its place in the spectra.
struct Pick {
    std::size_t place;
    double cycles_a_sample;
    /// The root of the number of frequencies that it stands for.
    float weight;
};

/// The strong frequencies, and a sample of the others, from each one's share of the joint power.
std::vector<Pick> pick_frequencies(const Spectrum& spectrum, Vector chances) {
    for (int round = 0; round < 4; ++round) {
        const double scale =
            most_frequencies / std::accumulate(chances.begin(), chances.end(), 0.0);
        for (double& chance : chances)
            chance = chances.size() > most_frequencies ? std::min(chance * scale, 1.0) : 1;
    }
    std::vector<std::size_t> places(spectrum.size());
    for (std::size_t place = 0; place < places.size(); ++place)
        places[spectrum.cycles(place) - 1] = place;
    std::vector<Pick> picks;
    double owed = 0.5;
    for (std::size_t f = 0; f < places.size(); ++f) {
        owed += chances[places[f]];
        if (owed < 1) continue;
        owed -= 1;
        picks.push_back({places[f], ratio(f + 1, 2 * places.size()),
                         static_cast<float>(1 / std::sqrt(chances[places[f]]))});
    }
    return picks;
}

/// Two channels of x against a block of y, as the real and the imaginary part of one transform.
/// With a and b their products at a frequency, the first half is a + i b, and the second is
/// conj(a) + i conj(b), which belongs to the negative frequency.
struct CrossSpectrum {
    std::array<std::vector<Wave>, 2> halves;
    std::array<std::array<Bundle, bundle>, 2> weights;
};

std::vector<CrossSpectrum> cross_spectra_of(Pair pair, const std::vector<Pick>& picks) {
    const auto scale = 1 / static_cast<float>(pair.length()) / static_cast<float>(pair.length());
    const auto& [x, y] = pair;
    std::vector<CrossSpectrum> spectra;
    for (std::size_t s = 0; s < x.blocks.size() * y.blocks.size(); ++s) {
        const std::size_t early = s / y.blocks.size();
        const std::size_t late = s % y.blocks.size();
        for (std::size_t j = 0; j < x.blocks[early].channels.size(); j += 2) {
            auto& [halves, weights] = spectra.emplace_back();
            for (const std::size_t half : {0U, 1U}) {
                halves[half].resize(picks.size());
                weights[half] = pair_weights(x.blocks[early], j + half, y.blocks[late]);
            }
            for (std::size_t p = 0; p < picks.size(); ++p) {
                const Wave& u = x.spectra[early][picks[p].place];
                const Wave& v = y.spectra[late][picks[p].place];
                const float w = scale * picks[p].weight;
                const Root up{w * (u.real[j] + u.imag[j + 1]), w * (u.real[j + 1] - u.imag[j])};
                const Root down{w * (u.real[j] - u.imag[j + 1]), w * (u.real[j + 1] + u.imag[j])};
                for (std::size_t k = 0; k < bundle; ++k) {
                    halves[0][p].real[k] = up.real * v.real[k] - up.imag * v.imag[k];
                    halves[0][p].imag[k] = up.real * v.imag[k] + up.imag * v.real[k];
                    halves[1][p].real[k] = down.real * v.real[k] + down.imag * v.imag[k];
                    halves[1][p].imag[k] = down.imag * v.real[k] - down.real * v.imag[k];
                }
            }
        }
    }
    return spectra;
}

/// The curves of one draw of angles, at the first `count` lags of the transform's period.
std::vector<Bundle> draw(const std::vector<CrossSpectrum>& spectra, const std::vector<Pick>& picks,
                         const Transform& transform, const std::vector<std::uint32_t>& places,
                         std::size_t count, std::uint64_t seed, const Job& job) {
    const SeriesKernels& kernels = series_kernels_in_use();
    const std::size_t size = transform.size();
    std::vector<std::uint32_t> targets[2];
    std::vector<Root> turns[2];
    for (std::size_t p = 0; p < picks.size(); ++p) {
        const std::uint64_t random = scramble(seed + p);
        const double dither = static_cast<double>(random >> 40U) * 0x1p-24;
        const auto bin =
            static_cast<std::size_t>(picks[p].cycles_a_sample * static_cast<double>(size) + dither);
        const Root turn = transform.root(static_cast<std::uint32_t>(random) % size);
        targets[0].push_back(places[bin]);
        targets[1].push_back(places[(size - bin) % size]);
        turns[0].push_back(turn);
        turns[1].push_back({turn.real, -turn.imag});
    }
    std::vector<Bundle> found(count);
    const Buffer<Wave> points(size);
    for (const CrossSpectrum& cross : spectra) {
        job.poll();
        std::fill_n(points.data(), size, Wave{});
        for (const std::size_t half : {0U, 1U})
            kernels.scatter(points.data(), targets[half].data(), cross.halves[half].data(),
                            turns[half].data(), picks.size());
        transform.inverse(points.data(), job);
        for (const std::size_t half : {0U, 1U})
            kernels.weigh_squares(found.data(), count, half == 0 ? points[0].real : points[0].imag,
                                  2 * bundle, cross.weights[half].data(), block_channels);
    }
    return found;
}

/// Of one surrogate's excess, over the lags.
struct Summary {
    PerView highest{};
    PerView sum{};
    PerView squares{};

    void add(const Bundle& excess) {
        for (std::size_t v = 0; v < bundle; ++v) {
            highest[v] = std::max<double>(highest[v], excess.at[v]);
            sum[v] += excess.at[v];
            squares[v] += double{excess.at[v]} * excess.at[v];
        }
    }
};

std::vector<Summary> summaries_of(Pair pair, const PerView& totals, const Lags& lags,
                                  std::size_t surrogates, std::uint64_t seed, Job job) {
    const std::size_t period = 2 * pair.x.spectra[0].size();
    Vector shares(period / 2, 1e-30);
    each_joint_power(pair, job, [&](std::size_t place, std::size_t v, double power) {
        shares[place] += power / (totals[v] + 1e-300);
    });
    const double sum = std::accumulate(shares.begin(), shares.end(), 0.0);
    // The lags over which the curves stay alike.
    const auto memory = static_cast<std::size_t>(ratio(period, sum * sum) * dot(shares, shares));
    const std::vector<Pick> picks = pick_frequencies(pair.x.spectra[0], std::move(shares));
    const std::vector<CrossSpectrum> spectra = cross_spectra_of(pair, picks);
    const std::vector<Lags> runs = runs_in(lags);
    std::vector<Summary> summaries(surrogates);
    job.each_in_turn(runs.size(), [&](std::size_t r, Job& share) {
        const auto span = static_cast<std::size_t>(runs[r].back() - runs[r].front()) + 1;
        const Transform transform(std::max(finer_grid * span, std::min(period, coarsest_grid)));
        const std::vector<std::uint32_t> places = transform.places();
        // Windows of one draw are independent once they are further apart than the curves' memory.
        const std::size_t spacing = std::max(span, memory);
        const std::size_t windows =
            std::max<std::size_t>(1, std::min(period, transform.size()) / spacing);
        share.blocks(surrogates, windows, [&](std::size_t begin, std::size_t end, Job& task) {
            const std::vector<Bundle> curves =
                draw(spectra, picks, transform, places, (end - begin - 1) * spacing + span,
                     scramble(scramble(seed + r) + begin), task);
            for (std::size_t s = begin; s < end; ++s) {
                const Bundle* window = &curves[(s - begin) * spacing];
                for (const std::int64_t lag : runs[r]) summaries[s].add(window[lag - runs[r][0]]);
            }
        });
    });
    return summaries;
}

}  // namespace

NullModel phase_null(Pair pair, const Lags& lags, std::size_t surrogates, std::uint64_t seed,
                     Job job) {
    PerView totals{};
    each_joint_power(pair, job,
                     [&](std::size_t, std::size_t v, double power) { totals[v] += power; });
    const std::vector<Summary> summaries = summaries_of(pair, totals, lags, surrogates, seed, job);
    NullModel null{{}, Vector(surrogates)};
    for (std::size_t v = 0; v < bundle; ++v) {
        double mean = 0;
        double square = 0;
        for (const Summary& summary : summaries) {
            mean += ratio(summary.sum[v], surrogates * lags.size());
            square += ratio(summary.squares[v], surrogates * lags.size());
        }
        if (mean <= 0) continue;
        // Satterthwaite's degrees of freedom. The surrogates have no rare events.
        const Chance gaussian{mean, std::max(2 / std::max(square / mean / mean - 1, 1e-4), 1.0)};
        for (std::size_t s = 0; s < surrogates; ++s)
            null.highest[s] = std::max(null.highest[s], gaussian.evidence(summaries[s].highest[v]));
        // By Parseval's theorem, exactly: the surrogates' own mean is that of a sample.
        const double pairs = pair.usual_pairs(views[v].x.layer(), views[v].y.layer());
        mean = ratio(ratio(totals[v] / pairs / pairs, pair.length()), pair.x.spectra[0].size());
        const double tails = heaviness_of(pair.x, views[v].x) * heaviness_of(pair.y, views[v].y);
        null.chance[v] = {mean, gaussian.freedom, tails * mean};
    }
    return null;
}

}  // namespace recflow::detail
