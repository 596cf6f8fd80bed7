#pragma once

#include <stdexcept>

namespace recflow::detail {

inline void require(bool holds, const char* message) {
    if (!holds) throw std::invalid_argument(message);
}

}  // namespace recflow::detail
