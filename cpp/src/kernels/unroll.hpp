#pragma once

// With a sanitizer, the unrolled code takes many minutes to compile.
#if defined(__GNUC__) && !defined(__SANITIZE_ADDRESS__)
#define RECFLOW_UNROLL _Pragma("GCC unroll 16")
#else
#define RECFLOW_UNROLL
#endif
