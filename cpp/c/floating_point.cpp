#include "floating_point.hpp"

#include <cfenv>

// MinGW's fesetenv() sets only the x87 unit, while doubles are computed in the SSE unit.
#if defined(__MINGW32__) && defined(__SSE__)
#define RECFLOW_SETS_SSE_ITSELF
#include <xmmintrin.h>
#endif

namespace recflow::c {
namespace {

// One of each is enough, even if a progress function calls the library again: the host's
// environment is in force then, and is put aside anew afterwards.
thread_local std::fenv_t host_environment;
#ifdef RECFLOW_SETS_SSE_ITSELF
thread_local unsigned host_sse_control;
#endif

void switch_to_default() {
#ifdef RECFLOW_SETS_SSE_ITSELF
    host_sse_control = _mm_getcsr();
    _mm_setcsr(_MM_MASK_MASK | _MM_ROUND_NEAREST);
#endif
    std::fegetenv(&host_environment);
    std::fesetenv(FE_DFL_ENV);
}

void switch_to_host() {
    std::fesetenv(&host_environment);
#ifdef RECFLOW_SETS_SSE_ITSELF
    _mm_setcsr(host_sse_control);
#endif
}

}  // namespace

DefaultFloatingPoint::DefaultFloatingPoint() { switch_to_default(); }
DefaultFloatingPoint::~DefaultFloatingPoint() { switch_to_host(); }

HostFloatingPoint::HostFloatingPoint() { switch_to_host(); }
HostFloatingPoint::~HostFloatingPoint() { switch_to_default(); }

}  // namespace recflow::c
