#include "kernels/dispatch.hpp"

#include <atomic>
#include <cstdlib>
#include <stdexcept>
#include <string>

#include "recflow/config.hpp"

#if defined(RECFLOW_X86_KERNELS) && defined(_MSC_VER)
#include <intrin.h>
#endif

namespace recflow {
namespace {

struct Level {
    const char* name;
    const detail::KernelSet* kernels;
    bool (*can_run)();
};

#ifdef RECFLOW_X86_KERNELS
#ifdef _MSC_VER
/// Whether CPUID leaf 7 has these bits in EBX and the system saves these register states.
bool cpu_has(unsigned features, unsigned states) {
    constexpr unsigned fma_osxsave_avx = (1U << 12) | (1U << 27) | (1U << 28);
    int registers[4];
    __cpuid(registers, 0);
    if (registers[0] < 7) return false;
    __cpuid(registers, 1);
    if ((static_cast<unsigned>(registers[2]) & fma_osxsave_avx) != fma_osxsave_avx) return false;
    __cpuidex(registers, 7, 0);
    return (static_cast<unsigned>(registers[1]) & features) == features &&
           (_xgetbv(0) & states) == states;
}
bool has_avx2() { return cpu_has(1U << 5, 0x06); }
// /arch:AVX512 assumes F, DQ, CD, BW and VL.
bool has_avx512() { return has_avx2() && cpu_has(0xD0030000U, 0xE6); }
#else
bool has_avx2() {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
           __builtin_cpu_supports("bmi");
}
bool has_avx512() {
    return has_avx2() && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512bw");
}
#endif
#endif

bool always() { return true; }

constexpr Level levels[] = {
#ifdef RECFLOW_X86_KERNELS
    {"avx512", &detail::avx512_kernels, &has_avx512},
    {"avx2", &detail::avx2_kernels, &has_avx2},
#endif
#ifdef RECFLOW_NEON_KERNELS
    {"neon", &detail::neon_kernels, &always},
#endif
    {"baseline", &detail::baseline_kernels, &always},
};

std::atomic<const Level*> chosen{nullptr};

/// The best level if the name is empty.
const Level& find_level(const std::string& name) {
    std::string offered;
    for (const Level& level : levels) {
        if (!level.can_run()) continue;
        if (name.empty() || name == level.name) return level;
        offered.append(offered.empty() ? "" : ", ").append(level.name);
    }
    // Only append() is used, because operator+ can call into parts of libstdc++ 13 and later.
    std::string message = "RECFLOW_SIMD is '";
    message.append(name).append("', which this machine cannot run; use one of: ").append(offered);
    throw std::invalid_argument(message);
}

const Level& active_level() {
    if (chosen.load() == nullptr) {
        const char* forced = std::getenv("RECFLOW_SIMD");
        chosen = &find_level(forced == nullptr ? "" : forced);
    }
    return *chosen.load();
}

}  // namespace

std::vector<std::string> simd_levels() {
    std::vector<std::string> names;
    for (const Level& level : levels) {
        if (level.can_run()) names.emplace_back(level.name);
    }
    return names;
}

std::string simd_level() { return active_level().name; }

const detail::MetricKernels& detail::active_kernels(Metric metric) {
    return active_level().kernels->by_metric[static_cast<int>(metric)];
}

const detail::SeriesKernels& detail::series_kernels_in_use() {
    return active_level().kernels->series;
}

const detail::BitKernels& detail::bit_kernels_in_use() { return active_level().kernels->bits; }

void detail::use_simd_level(const std::string& name) { chosen = &find_level(name); }

}  // namespace recflow
