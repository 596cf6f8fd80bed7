// Chooses the vector level at run time.
#pragma once

#include <string>
#include <type_traits>

#include "kernels/kernels.hpp"

namespace recflow::detail {

const MetricKernels& active_kernels(Metric metric);
const SeriesKernels& series_kernels_in_use();
const BitKernels& bit_kernels_in_use();

/// Switches the whole process to another level, so that tests and benchmarks can compare them.
void use_simd_level(const std::string& name);

template <class T>
const Kernels<T>& kernels_for(Metric metric) {
    if constexpr (std::is_same_v<T, float>) {
        return active_kernels(metric).coarse;
    } else {
        return active_kernels(metric).exact;
    }
}

}  // namespace recflow::detail
