#include "threshold/shortlist.hpp"

#include <algorithm>

#include "threshold/pair_sampler.hpp"

namespace recflow::detail {

Shortlist::Shortlist(const Points& base, std::size_t states, double cap, std::uint64_t draws,
                     Job job)
    : coordinates_(base.coordinates<double>(), base.coordinates<double>() + base.dimension()),
      states_(states),
      cap_(cap),
      blocks_(draws / block) {
    const std::size_t rows = base.record().length();
    job.each(blocks_.size(), [&](std::size_t index, Job&) {
        std::vector<std::uint16_t> kept(block);
        std::size_t count = 0;
        for (std::size_t draw = 0; draw < block; ++draw) {
            const std::uint64_t random = scramble(index * block + draw);
            const std::size_t i = random_below(random, rows);
            const std::size_t j = random_below(random >> 32U, rows);
            kept[count] = static_cast<std::uint16_t>(draw);
            count += std::max(i, j) < states && base.key(i, j) > cap ? 0U : 1U;
        }
        blocks_[index].assign(kept.data(), kept.data() + count);
    });
}

bool Shortlist::holds_for(const Points& points, double limit) const {
    return limit <= cap_ && points.size() >= states_ && !points.has_missing() &&
           std::equal(coordinates_.begin(), coordinates_.end(), points.coordinates<double>());
}

}  // namespace recflow::detail
