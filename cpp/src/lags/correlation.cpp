#include "lags/correlation.hpp"

#include <algorithm>
#include <numeric>

#include "kernels/dispatch.hpp"
#include "support/rows.hpp"

namespace recflow::detail {
namespace {

/// These change only the speed.
constexpr std::int64_t widest_run = 2048;
constexpr std::size_t shortest_block = 512;

// Two blocks travel together, as real and imaginary parts. The real part of their correlation is
// then the sum of the two blocks' own.
std::vector<Bundle> sums_between(std::size_t begin, std::size_t end, const Panel& x, const Panel& y,
                                 std::size_t length, const Lags& lags, Against against,
                                 const Job& job) {
    const auto reach = static_cast<std::size_t>(lags.back() - lags.front());
    const Transform transform(std::min((end - begin) / 2 + 1, std::max(reach / 2, shortest_block)) +
                              reach);
    const std::size_t size = transform.size();
    const std::size_t hop = size - reach;
    const std::size_t rows = against == Against::all ? bundle : 1;
    // With a single step, one row after another can use the same room.
    const std::size_t room = begin + 2 * hop < end ? size : 0;
    const Buffer<Wave> early(size);
    const Buffer<Wave> late(size);
    const Buffer<Wave> spectra(size + room * (rows - 1));
    std::vector<Bundle> sums(rows * lags.size());
    for (std::size_t t = begin; t < end; t += 2 * hop) {
        job.poll();
        const auto first = static_cast<std::int64_t>(t);
        const auto second = static_cast<std::int64_t>(t + hop);
        gather(x, {first, hop, end}, {second, hop, end}, early.data(), size, job);
        gather(y, {first + lags[0], size, length}, {second + lags[0], size, length}, late.data(),
               size, job);
        transform.forward(early.data(), job);
        transform.forward(late.data(), job);
        for (std::size_t row = 0; row < rows; ++row) {
            Wave* const spectrum = &spectra[row * room];
            each_block(size, job, [&](std::size_t f, std::size_t last, const Job&) {
                if (t == begin) std::fill(spectrum + f, spectrum + last, Wave{});
                series_kernels_in_use().multiply(spectrum + f, &early[f], rows > 1 ? row : bundle,
                                                 &late[f], last - f);
            });
            if (t + 2 * hop < end) continue;
            transform.inverse(spectrum, job);
            for (std::size_t k = 0; k < lags.size(); ++k) {
                const float* found = spectrum[lags[k] - lags[0]].real;
                std::transform(found, found + bundle, sums[row * lags.size() + k].at,
                               [&](float sum) { return sum / static_cast<float>(size); });
            }
        }
    }
    return sums;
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

std::vector<Lags> runs_in(const Lags& lags) {
    std::vector<Lags> runs;
    for (const std::int64_t lag : lags) {
        if (runs.empty() || lag - runs.back().front() >= widest_run) runs.emplace_back();
        runs.back().push_back(lag);
    }
    return runs;
}

std::vector<std::vector<Bundle>> lagged_sums(const Panel& x, const Panel& y, std::size_t length,
                                             const Lags& lags, Against against, std::size_t parts,
                                             Job job) {
    std::vector<std::vector<Bundle>> sums(parts);
    const auto sum = [&](std::size_t part, const Job& task) {
        sums[part] = sums_between(part * length / parts, (part + 1) * length / parts, x, y, length,
                                  lags, against, task);
    };
    if (parts > 1) {
        job.each(parts, sum);
    } else {
        job.each_in_turn(parts, sum);
    }
    if (parts > 1) sums.push_back(sums[0]);
    for (std::size_t part = 1; part < parts; ++part) {
        for (std::size_t at = 0; at < sums[0].size() * bundle; ++at)
            sums[parts][at / bundle].at[at % bundle] += sums[part][at / bundle].at[at % bundle];
    }
    return sums;
}

}  // namespace recflow::detail
