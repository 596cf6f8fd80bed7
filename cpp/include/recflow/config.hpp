// What this build and this machine offer.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace recflow {

/// The vector levels that can run here, best first, from "avx512", "avx2", "neon", "baseline".
std::vector<std::string> simd_levels();

/// The level in use: the best one, or the one that the environment variable RECFLOW_SIMD names
/// at first use. Throws std::invalid_argument if that one cannot run here.
std::string simd_level();

/// Whether the library was built with OpenMP. Without it, it starts its own threads.
bool has_openmp();

/// The threads that a call uses unless told: OpenMP's limit, which follows OMP_NUM_THREADS, and
/// otherwise no more than the processors that this thread may run on.
std::size_t default_threads();

}  // namespace recflow
