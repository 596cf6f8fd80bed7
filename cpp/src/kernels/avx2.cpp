// The kernels for AVX2 with FMA.
#include <immintrin.h>

#include "kernels.hpp"

namespace recflow::detail {
namespace {

template <class T>
struct Lanes;

template <>
struct Lanes<float> {
    using Vector = __m256;
    static constexpr std::size_t width = 8;
    static Vector load(const float* from) { return _mm256_loadu_ps(from); }
    static void store(float* to, Vector a) { _mm256_storeu_ps(to, a); }
    static Vector fill(float value) { return _mm256_set1_ps(value); }
    static Vector add(Vector a, Vector b) { return _mm256_add_ps(a, b); }
    static Vector sub(Vector a, Vector b) { return _mm256_sub_ps(a, b); }
    static Vector mul(Vector a, Vector b) { return _mm256_mul_ps(a, b); }
    static Vector abs(Vector a) { return _mm256_andnot_ps(fill(-0.0F), a); }
    static Vector max(Vector a, Vector b) { return _mm256_max_ps(a, b); }
    static Vector min(Vector a, Vector b) { return _mm256_min_ps(a, b); }
    static Vector add_square(Vector sum, Vector a) { return _mm256_fmadd_ps(a, a, sum); }
    static std::uint32_t at_most(Vector a, Vector b) {
        return static_cast<std::uint32_t>(_mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LE_OQ)));
    }
    static Vector add_where_at_most(Vector sum, Vector term, Vector a, Vector b) {
        return add(sum, _mm256_and_ps(_mm256_cmp_ps(a, b, _CMP_LE_OQ), term));
    }
};

template <>
struct Lanes<double> {
    using Vector = __m256d;
    static constexpr std::size_t width = 4;
    static Vector load(const double* from) { return _mm256_loadu_pd(from); }
    static Vector widen(const float* from) { return _mm256_cvtps_pd(_mm_loadu_ps(from)); }
    static Vector add_product(Vector sum, Vector a, Vector b) { return _mm256_fmadd_pd(a, b, sum); }
    static void store(double* to, Vector a) { _mm256_storeu_pd(to, a); }
    static Vector fill(double value) { return _mm256_set1_pd(value); }
    static Vector add(Vector a, Vector b) { return _mm256_add_pd(a, b); }
    static Vector sub(Vector a, Vector b) { return _mm256_sub_pd(a, b); }
    static Vector mul(Vector a, Vector b) { return _mm256_mul_pd(a, b); }
    static Vector abs(Vector a) { return _mm256_andnot_pd(fill(-0.0), a); }
    static Vector max(Vector a, Vector b) { return _mm256_max_pd(a, b); }
    static Vector min(Vector a, Vector b) { return _mm256_min_pd(a, b); }
    static Vector add_square(Vector sum, Vector a) { return add(sum, mul(a, a)); }
    static std::uint32_t at_most(Vector a, Vector b) {
        return static_cast<std::uint32_t>(_mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LE_OQ)));
    }
    static Vector add_where_at_most(Vector sum, Vector term, Vector a, Vector b) {
        return add(sum, _mm256_and_pd(_mm256_cmp_pd(a, b, _CMP_LE_OQ), term));
    }
};

template <>
struct Lanes<std::int16_t> {
    using Vector = __m256i;
    static constexpr std::size_t width = 16;
    static Vector load(const std::int16_t* from) {
        return _mm256_loadu_si256(reinterpret_cast<const Vector*>(from));
    }
    static Vector fill(std::int16_t value) { return _mm256_set1_epi16(value); }
    static Vector add(Vector a, Vector b) { return _mm256_adds_epi16(a, b); }
    static Vector sub(Vector a, Vector b) { return _mm256_sub_epi16(a, b); }
    static Vector mul(Vector a, Vector b) { return _mm256_mulhi_epi16(a, b); }
    static Vector max(Vector a, Vector b) { return _mm256_max_epi16(a, b); }
    static Vector min(Vector a, Vector b) { return _mm256_min_epi16(a, b); }
    static Vector abs(Vector a) { return _mm256_abs_epi16(a); }
    static Vector add_square(Vector sum, Vector a) { return add(sum, mul(a, a)); }
    static std::uint32_t at_most(Vector a, Vector b) {
        return ~static_cast<std::uint32_t>(_mm256_movemask_epi8(_mm256_cmpgt_epi16(a, b)));
    }
};

template <>
struct Lanes<std::uint64_t> {
    using Vector = __m256i;
    static constexpr std::size_t width = 4;
    static Vector load_bytes(const std::uint8_t* from) {
        return _mm256_loadu_si256(reinterpret_cast<const Vector*>(from));
    }
    static void store(std::uint64_t* to, Vector a) {
        _mm256_storeu_si256(reinterpret_cast<Vector*>(to), a);
    }
    static Vector zero() { return _mm256_setzero_si256(); }
    static Vector either(Vector a, Vector b) { return _mm256_or_si256(a, b); }
    static Vector shift_down(Vector a, int bits) {
        return _mm256_srl_epi64(a, _mm_cvtsi32_si128(bits));
    }
    static Vector shift_up(Vector a, int bits) {
        return _mm256_sll_epi64(a, _mm_cvtsi32_si128(bits));
    }
};

}  // namespace
}  // namespace recflow::detail

#include "generic.hpp"

const recflow::detail::KernelSet recflow::detail::avx2_kernels = kernel_set();
