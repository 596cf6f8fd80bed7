#include "flood/stratified_sampling.hpp"

#include <algorithm>
#include <utility>

#include "flood/diagonal_walk.hpp"

namespace recflow::detail {

StratifiedSample::Slot StratifiedSample::Slot::over(std::size_t first, std::size_t last) {
    const std::size_t k = first + scramble((std::uint64_t{first} << 32U) + last) % (last - first);
    return {static_cast<Index>(first), static_cast<Index>(last), static_cast<Index>(k)};
}

/// Keeps each slot's diagonal in its half, and draws one for the other.
void StratifiedSample::Stratum::halve() {
    std::vector<Slot> halves;
    halves.reserve(2 * slots.size());
    for (Slot kept : slots) {
        const Index middle = kept.first + (kept.last - kept.first) / 2;
        if (kept.k < middle) {
            const Index last = std::exchange(kept.last, middle);
            halves.push_back(kept);
            halves.push_back(Slot::over(middle, last));
            continue;
        }
        if (middle > kept.first) halves.push_back(Slot::over(kept.first, middle));
        kept.first = middle;
        halves.push_back(kept);
    }
    slots = std::move(halves);
}

/// From the differences between neighbouring slots.
double StratifiedSample::Stratum::variance() const {
    double sum = 0;
    for (std::size_t s = 0; s < slots.size() && slots.size() > 1; ++s) {
        const double step = slots[s].value - slots[s + 1 < slots.size() ? s + 1 : s - 1].value;
        sum += slots[s].size() * (slots[s].size() - 1) * step * step / 2;
    }
    return sum;
}

/// In cells. To start and stop a flood costs about 200, and a diagonal crosses half the bands.
double StratifiedSample::Stratum::work(std::size_t bands) const {
    double sum = 0;
    for (const Slot& slot : slots) sum += slot.flooded + 100 * static_cast<double>(bands + 1);
    return sum;
}

StratifiedSample::StratifiedSample(const Points& points, const Options& options, double threshold,
                                   Job job)
    : points_(points), options_(options), threshold_(threshold) {
    const std::size_t start = options.theiler + 1;
    const std::size_t end = points.record().length();
    const std::size_t widest = std::max<std::size_t>((end - start) / 8, 1024);
    // A coarse answer still needs enough diagonals to see how they scatter.
    const double pilot = std::clamp(8 / options.precision.value_or(1), 128.0, 1024.0);
    for (std::size_t first = start, width = 128; first < end;
         first += width, width = std::min(8 * width, widest)) {
        if (first + 2 * width > end) width = end - first;
        Stratum& stratum = strata_.emplace_back(Stratum{{Slot::over(first, first + width)}});
        const auto due = static_cast<std::size_t>(pilot) * width / (end - start);
        while (stratum.slots.size() < std::min(std::max<std::size_t>(due, 16), width))
            stratum.halve();
    }
    flood(false, job);
}

double StratifiedSample::value_of(const Slot& slot, Role role) const {
    const bool open = slot.flooded >= static_cast<double>(depth());
    const double guess = open ? static_cast<double>(points_.size() - slot.k) : slot.flooded;
    if (role == Role::guess) return guess;
    return role == Role::length ? slot.flooded : slot.flooded - guess;
}

/// Floods the diagonals that are new: those of the guesses, or the others.
void StratifiedSample::flood(bool guesses, Job job) {
    std::vector<Index> list;
    std::vector<std::pair<Slot*, Role>> fresh;
    for (Stratum& stratum : strata_) {
        if ((stratum.role == Role::guess) != guesses) continue;
        for (Slot& slot : stratum.slots) {
            if (slot.k >= points_.size()) slot.flooded = 0;
            if (slot.flooded >= 0) continue;
            list.push_back(slot.k);
            fresh.emplace_back(&slot, stratum.role);
        }
    }
    const FloodPlan plan{threshold_, {}, options_.bands, 0, guesses ? depth() : max_samples};
    const std::vector<std::uint64_t> lengths = flood_some(points_, plan, list, job);
    for (std::size_t s = 0; s < fresh.size(); ++s) {
        const auto [slot, role] = fresh[s];
        slot->flooded = static_cast<double>(lengths[s]);
        slot->value = value_of(*slot, role);
    }
}

/// Only where the first sample shows that most of the work is deep down, and guesses are good.
void StratifiedSample::split_roles() {
    if (options_.bands > 1 || points_.has_missing()) return;
    std::vector<Stratum> split;
    double shallow = 0;
    double doubt = 0;
    for (const Role role : {Role::correction, Role::guess}) {
        for (Stratum stratum : strata_) {
            stratum.role = role;
            for (Slot& slot : stratum.slots) {
                slot.value = value_of(slot, role);
                if (role != Role::guess) continue;
                slot.flooded = std::min(slot.flooded, static_cast<double>(depth()));
                shallow += slot.size() * slot.flooded;
            }
            doubt += role == Role::correction ? stratum.variance() : 0;
            split.push_back(std::move(stratum));
        }
    }
    if (6 * shallow < total() && 2 * doubt < variance()) strata_ = std::move(split);
}

double StratifiedSample::total() const {
    double sum = 0;
    for (const Stratum& stratum : strata_) {
        for (const Slot& slot : stratum.slots) sum += slot.size() * slot.value;
    }
    return sum;
}

double StratifiedSample::variance() const {
    double sum = 0;
    for (const Stratum& stratum : strata_) sum += stratum.variance();
    return sum;
}

/// Halves strata that give about the most for their work, to remove `excess` from the variance.
bool StratifiedSample::halve_some(double excess) {
    std::vector<double> gains;
    gains.reserve(strata_.size());
    for (const Stratum& stratum : strata_)
        gains.push_back(stratum.variance() / stratum.work(options_.bands));
    const double best = *std::max_element(gains.begin(), gains.end());
    std::size_t count = 0;
    for (std::size_t s = 0; s < strata_.size(); ++s) {
        if (gains[s] >= best / 2 && excess > 0) {
            excess -= strata_[s].variance() / 2;
            strata_[s].halve();
        }
        count += strata_[s].slots.size();
    }
    return 2 * count < points_.size() - options_.theiler;
}

bool StratifiedSample::refine(double allowed, Job& job) {
    const auto wanted = [&] { return allowed * total() * total(); };
    if (variance() > wanted()) split_roles();
    while (variance() > wanted()) {
        // Halving the variance takes about as much work again as all before.
        const double share = wanted() / variance();
        if (!halve_some(variance() - 0.9 * wanted())) return false;
        flood(true, job.part(0));
        flood(false, job.part(share / 2));
    }
    return true;
}

}  // namespace recflow::detail
