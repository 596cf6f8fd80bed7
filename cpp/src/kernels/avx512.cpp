// The kernels for AVX-512 (F, DQ and BW).
#include <immintrin.h>

#include "kernels.hpp"

namespace recflow::detail {
namespace {

template <class T>
struct Lanes;

template <>
struct Lanes<float> {
    using Vector = __m512;
    static constexpr std::size_t width = 16;
    static Vector load(const float* from) { return _mm512_loadu_ps(from); }
    static void store(float* to, Vector a) { _mm512_storeu_ps(to, a); }
    static Vector fill(float value) { return _mm512_set1_ps(value); }
    static Vector add(Vector a, Vector b) { return _mm512_add_ps(a, b); }
    static Vector sub(Vector a, Vector b) { return _mm512_sub_ps(a, b); }
    static Vector mul(Vector a, Vector b) { return _mm512_mul_ps(a, b); }
    static Vector abs(Vector a) { return _mm512_abs_ps(a); }
    static Vector max(Vector a, Vector b) { return _mm512_max_ps(a, b); }
    static Vector min(Vector a, Vector b) { return _mm512_min_ps(a, b); }
    static Vector add_square(Vector sum, Vector a) { return _mm512_fmadd_ps(a, a, sum); }
    static std::uint32_t at_most(Vector a, Vector b) {
        return _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ);
    }
    static Vector add_where_at_most(Vector sum, Vector term, Vector a, Vector b) {
        return _mm512_mask_add_ps(sum, _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ), sum, term);
    }
};

template <>
struct Lanes<double> {
    using Vector = __m512d;
    static constexpr std::size_t width = 8;
    static Vector load(const double* from) { return _mm512_loadu_pd(from); }
    static Vector widen(const float* from) { return _mm512_cvtps_pd(_mm256_loadu_ps(from)); }
    static Vector add_product(Vector sum, Vector a, Vector b) { return _mm512_fmadd_pd(a, b, sum); }
    static void store(double* to, Vector a) { _mm512_storeu_pd(to, a); }
    static Vector fill(double value) { return _mm512_set1_pd(value); }
    static Vector add(Vector a, Vector b) { return _mm512_add_pd(a, b); }
    static Vector sub(Vector a, Vector b) { return _mm512_sub_pd(a, b); }
    static Vector mul(Vector a, Vector b) { return _mm512_mul_pd(a, b); }
    static Vector abs(Vector a) { return _mm512_abs_pd(a); }
    static Vector max(Vector a, Vector b) { return _mm512_max_pd(a, b); }
    static Vector min(Vector a, Vector b) { return _mm512_min_pd(a, b); }
    static Vector add_square(Vector sum, Vector a) { return add(sum, mul(a, a)); }
    static std::uint32_t at_most(Vector a, Vector b) {
        return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ);
    }
    static Vector add_where_at_most(Vector sum, Vector term, Vector a, Vector b) {
        return _mm512_mask_add_pd(sum, _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ), sum, term);
    }
};

template <>
struct Lanes<std::int16_t> {
    using Vector = __m512i;
    static constexpr std::size_t width = 32;
    static Vector load(const std::int16_t* from) { return _mm512_loadu_si512(from); }
    static Vector fill(std::int16_t value) { return _mm512_set1_epi16(value); }
    static Vector add(Vector a, Vector b) { return _mm512_adds_epi16(a, b); }
    static Vector sub(Vector a, Vector b) { return _mm512_sub_epi16(a, b); }
    static Vector mul(Vector a, Vector b) { return _mm512_mulhi_epi16(a, b); }
    static Vector max(Vector a, Vector b) { return _mm512_max_epi16(a, b); }
    static Vector min(Vector a, Vector b) { return _mm512_min_epi16(a, b); }
    static Vector abs(Vector a) { return _mm512_abs_epi16(a); }
    static Vector add_square(Vector sum, Vector a) { return add(sum, mul(a, a)); }
    static std::uint32_t at_most(Vector a, Vector b) { return _mm512_cmple_epi16_mask(a, b); }
};

template <>
struct Lanes<std::uint64_t> {
    using Vector = __m512i;
    static constexpr std::size_t width = 8;
    static Vector load_bytes(const std::uint8_t* from) { return _mm512_loadu_si512(from); }
    static void store(std::uint64_t* to, Vector a) { _mm512_storeu_si512(to, a); }
    static Vector zero() { return _mm512_setzero_si512(); }
    static Vector either(Vector a, Vector b) { return _mm512_or_si512(a, b); }
    static Vector shift_down(Vector a, int bits) {
        return _mm512_srl_epi64(a, _mm_cvtsi32_si128(bits));
    }
    static Vector shift_up(Vector a, int bits) {
        return _mm512_sll_epi64(a, _mm_cvtsi32_si128(bits));
    }
};

}  // namespace
}  // namespace recflow::detail

#include "generic.hpp"

const recflow::detail::KernelSet recflow::detail::avx512_kernels = kernel_set();
